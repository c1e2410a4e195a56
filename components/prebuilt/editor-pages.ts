export { PreferencesPage } from "../entries/preferences-page.tsx";
export { RegistryPage } from "../entries/registry-page.tsx";
