const config = { patterns: ["src/lib/definitions/**/*.{ts,mts,js,mjs}"] };

export default config;
