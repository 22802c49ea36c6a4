// Each contender reads `.env` and the environment, converts, and validates with class-validator.
// `prepare` imports the library. It gives `load`, which loads once without Nest's injector, and
// `nest`, which gives a module's metadata and the token of the loaded object.
const { readFileSync } = require('node:fs');
const { defineClass } = require('./workload.cjs');

const byVariable = ({ variable }) => variable;
const byProperty = ({ property }) => property;
const providing = (token, load) => async () => ({
  metadata: { providers: [{ provide: token, useValue: await load() }] },
  token,
});

function validated(config, { validateSync }) {
  const errors = validateSync(config);
  if (errors.length) throw new Error(errors.join(''));
  return config;
}

/** class-transformer's own conversion would make `true` of "false". */
function readBooleans({ Config, settings }, nameOf, { Transform }) {
  for (const setting of settings.filter(({ type }) => type === Boolean)) {
    Transform(({ obj, key }) => String(obj[key]) === 'true')(Config.prototype, nameOf(setting));
  }
}

module.exports = {
  floor: {
    nameOf: byProperty,
    async prepare({ use, Config, settings, classValidator }) {
      const { parse } = await use('dotenv');
      const load = () => {
        const file = parse(readFileSync('.env'));
        const config = new Config();
        for (const { property, variable, type } of settings) {
          const text = process.env[variable] ?? file[variable];
          config[property] = type === Boolean ? text === 'true' : type(text);
        }
        return validated(config, classValidator);
      };
      return { load, nest: providing(Config, load) };
    },
  },

  classconf: {
    nameOf: byProperty,
    /** A class for each prefix. The others keep one flat class, which is their fastest way. */
    split({ settings, classValidator }) {
      return [...new Set(settings.map(({ prefix }) => prefix))].map((prefix) => {
        const own = settings.filter((setting) => setting.prefix === prefix);
        return [prefix, defineClass(own, ({ field }) => field, classValidator, `${prefix}Config`)];
      });
    },
    async prepare({ use, Config, classes = [[undefined, Config]] }) {
      const { ConfigModule, Configuration, loadConfig } = await use('classconf');
      for (const [prefix, config] of classes) Configuration(prefix)(config);
      return {
        async preload() {
          await ConfigModule.preload();
          return Promise.all(classes.map(([, config]) => ConfigModule.getOrFail(config)));
        },
        load: async () => (await loadConfig()).get(Config),
        nest: () => ({ metadata: { imports: [ConfigModule.register()] }, token: Config }),
      };
    },
  },

  '@nestjs/config': {
    nameOf: byVariable,
    async prepare(task) {
      const { ConfigModule } = await task.use('@nestjs/config');
      const transformer = await task.use('class-transformer');
      readBooleans(task, byVariable, transformer);
      let config;
      const validate = (values) => {
        const instance = transformer.plainToInstance(task.Config, values, {
          enableImplicitConversion: true,
        });
        return (config = validated(instance, task.classValidator));
      };
      return {
        load: async () => (await ConfigModule.forRoot({ validate }), config),
        nest: () => ({
          metadata: {
            imports: [ConfigModule.forRoot({ validate })],
            providers: [{ provide: 'config', useFactory: () => config }],
          },
          token: 'config',
        }),
      };
    },
  },

  'nest-typed-config': {
    nameOf: byVariable,
    async prepare(task) {
      const { TypedConfigModule, dotenvLoader } = await task.use('nest-typed-config');
      const transformer = await task.use('class-transformer');
      readBooleans(task, byVariable, transformer);
      for (const { variable } of task.settings.filter(({ type }) => type === Number)) {
        transformer.Type(() => Number)(task.Config.prototype, variable);
      }
      const forRoot = () =>
        TypedConfigModule.forRoot({ schema: task.Config, load: dotenvLoader() });
      return {
        load: () => forRoot().providers.find(({ provide }) => provide === task.Config).useValue,
        nest: () => ({ metadata: { imports: [forRoot()] }, token: task.Config }),
      };
    },
  },

  '@unifig/core': {
    nameOf: byVariable,
    async prepare(task) {
      const { Config: Unifig, From } = await task.use('@unifig/core');
      const { EnvConfigAdapter } = await task.use('@unifig/adapter-env');
      for (const { variable } of task.settings) From(variable)(task.Config.prototype, variable);
      readBooleans(task, byVariable, await task.use('class-transformer'));
      const load = async () => {
        const error = await Unifig.register({
          template: task.Config,
          adapter: new EnvConfigAdapter(),
        });
        if (error) throw error;
        return Unifig.getValues(task.Config);
      };
      // A second `register` would leave the first values in place.
      const refresh = async () => (
        await Unifig.getContainer(task.Config).refresh(),
        Unifig.getValues(task.Config)
      );
      let loads = 0;
      return { load: () => (loads++ ? refresh() : load()), nest: providing(task.Config, load) };
    },
  },
};
