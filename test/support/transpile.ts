import ts from 'typescript';

interface Output {
  module?: 'CommonJS' | 'ESNext';
  target?: 'ES2021' | 'ES2022';
}

/** One file as tsc emits it for a Nest app, with no check of its types. */
export function transpile(source: string, { module = 'CommonJS', target = 'ES2022' }: Output = {}) {
  const compilerOptions = {
    module: ts.ModuleKind[module],
    target: ts.ScriptTarget[target],
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  };
  return ts.transpileModule(source, { compilerOptions }).outputText;
}
