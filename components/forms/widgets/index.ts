import { CheckboxesWidget, RadioWidget, SelectWidget, SwitchWidget } from "./choice-widgets.tsx";
import { FileWidget } from "./file-widget.tsx";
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

/** By the names that `ui:widget` uses. */
export const WIDGETS = {
  checkboxes: CheckboxesWidget,
  color: ColorWidget,
  date: DateWidget,
  datetime: DateTimeWidget,
  decimal: DecimalWidget,
  duration: DurationWidget,
  email: EmailWidget,
  file: FileWidget,
  lookup: LookupWidget,
  multilookup: MultiLookupWidget,
  number: NumberWidget,
  password: PasswordWidget,
  radio: RadioWidget,
  range: RangeWidget,
  select: SelectWidget,
  switch: SwitchWidget,
  text: TextWidget,
  textarea: TextareaWidget,
  time: TimeWidget,
  url: UrlWidget,
};

export type WidgetName = keyof typeof WIDGETS;
