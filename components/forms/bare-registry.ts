import { englishStringTranslator } from "@rjsf/utils";

/**
 * The build puts this in place of rjsf's default registry. Its stock fields, templates and widgets
 * are never shown, and would be most of the form's script.
 */
export default function getDefaultRegistry() {
  return {
    fields: {},
    templates: { ButtonTemplates: {} },
    widgets: {},
    formContext: {},
    translateString: englishStringTranslator,
  };
}
