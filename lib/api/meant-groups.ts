import { z } from "zod";
import { parseInput } from "../shared/input/parse-input.ts";
import type { MeantGroup } from "../shared/protocol/meant-groups.ts";
import { MEANT_GROUPS_HEADER } from "../shared/protocol/meant-groups.ts";
import type { ApiContext } from "./context.ts";

const meantGroups = z.array(z.object({ registry: z.string(), id: z.string(), since: z.int() }));

function decode(header: string): unknown {
  try {
    return JSON.parse(decodeURIComponent(header));
  } catch {
    return header;
  }
}

/** The groups that a request says it means, as those of a page or a form do. */
export function meantGroupsOf({ req }: ApiContext): MeantGroup[] | undefined {
  const header = req.header(MEANT_GROUPS_HEADER);
  if (header === undefined) return undefined;
  return parseInput(meantGroups, decode(header), { name: MEANT_GROUPS_HEADER });
}
