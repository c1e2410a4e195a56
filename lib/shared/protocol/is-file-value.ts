import { isJsonObject, type Json } from "../json/json.ts";

/** Whether a value has the shape of an uploaded file's, for where its schema is not at hand. */
export const isFileValue = (value: Json | undefined): value is { id: string; name: string } =>
  isJsonObject(value) &&
  Object.keys(value).sort().join() === "id,name,size,type" &&
  typeof value.id === "string" &&
  typeof value.name === "string";
