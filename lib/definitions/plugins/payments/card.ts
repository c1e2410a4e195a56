import { type PaymentProvider, paymentProviders } from "../registries.ts";

@paymentProviders.as("card", {
  title: "Card",
  description: "Readers pay at once, on the bank's page.",
})
export class CardPayments implements PaymentProvider {
  checkoutUrl(reader: string) {
    return `https://pay.bank.example/checkout?${new URLSearchParams({ reader })}`;
  }
}
