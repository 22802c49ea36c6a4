import { Layer, type TreeNode } from '../layers/layer.js';
import { LoadedLayers, type Loader, type SourceContext } from './loader.js';
import { keyOfVariable, type VariableOptions, variableTraits } from './variables.js';

const SOURCE_NAME = 'the environment';

/** Reads its value only when asked: each read of `process.env` scans the whole environment. */
class Variable implements TreeNode {
  private read?: string;

  constructor(
    readonly key: string,
    readonly label: string,
    private readonly env: SourceContext['env'],
  ) {}

  get value(): string | undefined {
    return (this.read ??= this.env[this.label]);
  }
}

/**
 * Reads the environment variables.
 *
 * @example
 * ConfigModule.register({ loaders: ['.env', processEnvLoader({ prefix: 'SHOP' })] });
 */
export function processEnvLoader(options?: VariableOptions): Loader;
/** Listed uncalled among the loaders, it reads the environment with the default options. */
export function processEnvLoader(context: SourceContext): object;
export function processEnvLoader(given: VariableOptions | SourceContext = {}): object {
  return 'warn' in given ? environmentLoader({}).load(given) : environmentLoader(given);
}

function environmentLoader(options: VariableOptions): Loader {
  const traits = { kind: 'environment', ...variableTraits(options) } as const;
  return {
    name: SOURCE_NAME,
    load({ env }) {
      const children: TreeNode[] = [];
      // Object.keys would query every variable, which is ten times slower.
      Object.getOwnPropertyNames(env).forEach((name) => {
        const key = keyOfVariable(name, traits.variables);
        if (key && (!traits.ignoreEmpty || env[name])) children.push(new Variable(key, name, env));
      });
      return new LoadedLayers([new Layer(SOURCE_NAME, { key: '', children }, traits)]);
    },
  };
}
