// CommonJS, because only `require` can load late without awaiting. Loading Ajv would be a sixth of the
// time that opening takes, and an application that only reads zod entries never needs it.
exports.loadAjv = () => require("ajv/dist/2020.js").Ajv2020;
