// The settings that every contender loads: a third each of text, integers and booleans.
const { writeFileSync } = require('node:fs');

const GROUPS = [
  'database',
  'redis',
  'mail',
  'server',
  'auth',
  'queue',
  'storage',
  'log',
  'feature',
  'cache',
];
const KINDS = [
  { word: 'Name', type: String, validator: 'IsString', valueOf: (n) => `value-${n}` },
  { word: 'Limit', type: Number, validator: 'IsInt', valueOf: (n) => n },
  { word: 'Enabled', type: Boolean, validator: 'IsBoolean', valueOf: (n) => n % 2 === 0 },
];

function settingsOf(count, isSplit) {
  return Array.from({ length: count }, (_, n) => {
    const [group, kind] = [GROUPS[n % GROUPS.length], KINDS[n % KINDS.length]];
    // In classes of ten fields, each class has a prefix of its own.
    const prefix = isSplit
      ? `${GROUPS[Math.floor(n / 10) % 10]}${Math.floor(n / 100) || ''}`
      : group;
    const variable = `${prefix}_${kind.word}_${n}`.toUpperCase();
    const field = `${kind.word.toLowerCase()}${n}`;
    return { ...kind, n, variable, prefix, field, property: `${prefix}${kind.word}${n}` };
  });
}

/** A class as tsc would compile it for ES2022, with validators and type metadata. */
function defineClass(settings, nameOf, classValidator, name = 'Config') {
  const Config = new Function(`return class ${name} { ${settings.map(nameOf).join(';')} }`)();
  for (const setting of settings) {
    Reflect.defineMetadata('design:type', setting.type, Config.prototype, nameOf(setting));
    classValidator[setting.validator]()(Config.prototype, nameOf(setting));
  }
  return Config;
}

/** Each version has other values, so a load that hit a cache would fail the check. */
function writeEnvFile(settings, version) {
  const lines = settings.map(({ variable, valueOf, n }) => `${variable}=${valueOf(n + version)}\n`);
  writeFileSync('.env', lines.join(''));
}

function check(config, settings, nameOf, version) {
  for (const setting of settings) {
    const [actual, expected] = [config[nameOf(setting)], setting.valueOf(setting.n + version)];
    if (actual !== expected) throw new Error(`${nameOf(setting)} is ${actual}, not ${expected}`);
  }
}

/** What Kubernetes sets for the services of a namespace. */
function serviceLinks(count) {
  const endings = [
    'SERVICE_HOST',
    'SERVICE_PORT',
    'PORT',
    'PORT_80_TCP',
    'PORT_80_TCP_ADDR',
    'PORT_80_TCP_PORT',
  ];
  const nameOf = (n) =>
    `${GROUPS[Math.floor(n / 6) % 10].toUpperCase()}_SVC${Math.floor(n / 6)}_${endings[n % 6]}`;
  return Object.fromEntries(
    Array.from({ length: count }, (_, n) => [nameOf(n), 'tcp://127.0.0.1:80']),
  );
}

module.exports = { check, defineClass, serviceLinks, settingsOf, writeEnvFile };
