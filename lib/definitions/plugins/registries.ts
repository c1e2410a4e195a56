import { defineRegistry } from "dialboard";

export interface PaymentProvider {
  /** Where to send a reader who wants to subscribe. */
  checkoutUrl(reader: string): string;
}

export const paymentProviders = defineRegistry<new () => PaymentProvider>("payment-providers", {
  description: "The ways in which a subscription can be paid for.",
});

export interface Article {
  title: string;
  body: string;
}

export const exporters = defineRegistry<(article: Article) => string>("exporters", {
  description: "The formats in which readers can download an article.",
  prepareKey: (key) => key.toLowerCase(),
});
