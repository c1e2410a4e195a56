export {
  registryMetadata as generateMetadata,
  renderRegistry as default,
} from "@/app/_server/registry-page.tsx";
