import NotFound from "./(board)/not-found.tsx";

export default function UnknownPage() {
  return (
    <main>
      <NotFound />
    </main>
  );
}
