"use client";

import { createClient } from "dialboard/client";
import { useSetting } from "dialboard/react";

const client = createClient({ url: "/admin/settings" });

export function Rows({ size }: { size: number }) {
  const { value } = useSetting(client, "user:page_size", { initialValue: size });
  return <p>{`Showing ${value} articles`}</p>;
}
