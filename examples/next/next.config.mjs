// Dialboard needs nothing here. The last two keep Next from writing extra files and calling home.
export default { output: "standalone", agentRules: false, experimental: { agentUpgrade: false } };
