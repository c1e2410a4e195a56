import { type PaymentProvider, paymentProviders } from "../registries.ts";

@paymentProviders.as(["invoice", "bank-transfer"], {
  title: "Invoice",
  description: "Readers get a bill by mail, and pay within 14 days.",
})
export class InvoicePayments implements PaymentProvider {
  checkoutUrl(reader: string) {
    return `/subscribe/invoice?${new URLSearchParams({ reader })}`;
  }
}
