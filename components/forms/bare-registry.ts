import { englishStringTranslator } from "@rjsf/utils";

/**
 * The build replaces rjsf's default registry with this empty one. rjsf's built-in fields, templates
 * and widgets are never shown, and would be most of the form's bundle.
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
