export { ForbiddenPage as default } from "@/components/shell/error-pages.tsx";
