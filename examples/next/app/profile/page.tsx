import { SettingsForm } from "dialboard/forms";
import "dialboard/forms.css";

export default function Profile() {
  return (
    <main>
      <h1>Your profile</h1>
      <SettingsForm url="/admin/settings" registry="user" />
    </main>
  );
}
