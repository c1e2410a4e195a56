import { expect } from "@playwright/test";
import { field } from "./board.ts";

/** Searches the open picker for a title, and chooses the first option that has it, after the groups around it. */
export async function pickOption(page, title, search = title) {
  const picker = page.getByRole("dialog", { name: /^Choose/ });
  await picker.getByRole("combobox").fill(search);
  await picker
    .getByRole("option", { name: new RegExp(`(^|› )${title}`) })
    .first()
    .click();
  await expect(picker).toBeHidden();
}

/** Opens the picker of a field, and chooses in it. */
export async function pick(within, label, title, search = title) {
  await field(within, label).click();
  await pickOption(within.page(), title, search);
}
