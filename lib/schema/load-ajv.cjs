// CommonJS, because only `require` can load late without awaiting. Loading Ajv would be a sixth of the
// time that opening takes, and an application that only reads zod entries never needs it.
exports.loadAjv = () => ({
  customizeValidator: require("@rjsf/validator-ajv8").customizeValidator,
  Ajv2020: require("ajv/dist/2020.js").Ajv2020,
});
