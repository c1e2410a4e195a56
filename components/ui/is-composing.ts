/** Whether a key belongs to an input method. Safari sends the Enter that confirms the text late, with this code. */
export const isComposing = (event: KeyboardEvent) => event.isComposing || event.keyCode === 229;
