import { StockForm } from "./stock-form.tsx";

export default function Page() {
  return <StockForm from={2} fields={1} />;
}
