import { ROLES, type Role } from "@/lib/shared/protocol/roles.ts";
import { titleFromName } from "@/lib/shared/text/format-text.ts";
import { useTranslator } from "../provider/language.tsx";
import { Field } from "../ui/action-form.tsx";

const RIGHTS: Record<Role, string> = {
  admin: "everything",
  operator: "edits all values",
  viewer: "reads all values",
  member: "only what is granted",
};

export function RoleField({ value, onChange }: { value: Role; onChange(role: Role): void }) {
  const options = ROLES.map((role) => [role, `${titleFromName(role)}: ${RIGHTS[role]}`] as const);
  const choose = (chosen: string) => onChange(ROLES.find((role) => role === chosen) ?? value);
  return <Field name="role" label="Role" options={options} value={value} onChoose={choose} />;
}

export function NewPasswordField({ name = "password", label = "Password" }) {
  const t = useTranslator();
  return (
    <Field
      name={name}
      label={label}
      type="password"
      autoComplete="new-password"
      help={t("account.passwordHelp")}
    />
  );
}

export function NewAccountFields() {
  return (
    <>
      <Field name="email" label="Email" type="email" autoComplete="off" />
      <Field name="name" label="Name (optional)" autoComplete="off" />
      <NewPasswordField />
    </>
  );
}
