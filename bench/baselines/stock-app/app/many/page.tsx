import { StockForm } from "../stock-form.tsx";

export default function Page() {
  return <StockForm from={0} fields={300} />;
}
