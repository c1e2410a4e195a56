import { CheckboxesWidget, RadioWidget, SelectWidget, SwitchWidget } from "./choice-widgets.tsx";
import { LookupWidget, MultiLookupWidget } from "./lookup-widget.tsx";
import { DecimalWidget, NumberWidget, RangeWidget } from "./number-widgets.tsx";
import {
  ColorWidget,
  EmailWidget,
  PasswordWidget,
  TextareaWidget,
  TextWidget,
  UrlWidget,
} from "./text-widgets.tsx";
import { DateTimeWidget, DateWidget, DurationWidget, TimeWidget } from "./time-widgets.tsx";
import { UploadWidget } from "./upload-widget.tsx";

/** By the names that rjsf gives them, so that a host's widget of the same name replaces one. */
export const WIDGETS = {
  CheckboxesWidget,
  RadioWidget,
  SelectWidget,
  CheckboxWidget: SwitchWidget,
  ColorWidget,
  EmailWidget,
  PasswordWidget,
  TextareaWidget,
  TextWidget,
  URLWidget: UrlWidget,
  DateWidget,
  DateTimeWidget,
  TimeWidget,
  RangeWidget,
  UpDownWidget: NumberWidget,
  // rjsf has none of these. Its FileWidget puts the whole file into the value.
  DecimalWidget,
  DurationWidget,
  LookupWidget,
  MultiLookupWidget,
  UploadWidget,
};

/** The widget for each name that `ui:widget` and `chooseControl` use. */
export const RJSF_NAMES = {
  checkboxes: "CheckboxesWidget",
  color: "ColorWidget",
  date: "DateWidget",
  datetime: "DateTimeWidget",
  decimal: "DecimalWidget",
  duration: "DurationWidget",
  email: "EmailWidget",
  file: "UploadWidget",
  lookup: "LookupWidget",
  multilookup: "MultiLookupWidget",
  number: "UpDownWidget",
  password: "PasswordWidget",
  radio: "RadioWidget",
  range: "RangeWidget",
  select: "SelectWidget",
  switch: "CheckboxWidget",
  text: "TextWidget",
  textarea: "TextareaWidget",
  time: "TimeWidget",
  url: "URLWidget",
} satisfies Record<string, keyof typeof WIDGETS>;

export type WidgetName = keyof typeof RJSF_NAMES;
