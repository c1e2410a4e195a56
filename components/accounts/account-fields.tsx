import { ROLES, type Role } from "@/lib/shared/protocol/roles.ts";
import { titleFromName } from "@/lib/shared/text/format-text.ts";
import { useTranslator } from "../provider/language.tsx";
import { Field } from "../ui/action-form.tsx";

const RIGHTS: Record<Role, string> = {
  admin: "everything, with accounts and tokens",
  operator: "edits all values",
  viewer: "reads all values",
  member: "only their own preferences",
};

export function RoleField({ initial }: { initial: Role }) {
  const options = ROLES.map((role) => [role, `${titleFromName(role)}: ${RIGHTS[role]}`] as const);
  return <Field name="role" label="Role" options={options} defaultValue={initial} />;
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
