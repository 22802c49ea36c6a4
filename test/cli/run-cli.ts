import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { project, runNode, type RunOptions } from '../support/process.js';
import { ROOT } from '../support/sandbox.js';
import { transpile } from '../support/transpile.js';

const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
export const BIN = join(ROOT, manifest.bin.classconf);
export const SAMPLE = join(ROOT, 'sample');
export const VERSION: string = manifest.version;

/** Runs the built bin. The words of `line` are its arguments. */
export function classconf(line: string, options?: RunOptions) {
  return runNode([BIN, ...line.split(' ').filter(Boolean)], options);
}

/** A project in which each `.ts` file has its CommonJS build beside it, and each `.mts` its ESM one. */
export function compiled(files: Record<string, string>) {
  const built = Object.entries(files).flatMap(([name, source]) => {
    if (!/\.m?ts$/.test(name)) return [];
    const module = name.endsWith('.mts') ? 'ESNext' : 'CommonJS';
    return [[name.replace(/ts$/, 'js'), transpile(source, { module })]];
  });
  return project({ ...files, ...Object.fromEntries(built) });
}

/** The imports that the fixtures share. The compiler drops the unused ones. */
export const IMPORTS = `
  import { ByteSize, ConfigKey, Configuration, Default, Description, Duration, fromSchema,
    IsRequiredInEnv, Nested, processEnvLoader, Profile, Resolve, Secret, Split } from 'classconf/core';
  import { ConfigModule } from 'classconf';
  import { ArrayMaxSize, IsArray, IsBoolean, IsIn, IsInt, IsOptional, IsString, Max, Min, MinDate
    } from 'class-validator';
  import { z } from 'zod';
`;

export const DATABASE = `${IMPORTS}
  @Configuration('db') export class DbConfig {
    @IsString() host!: string;
    @IsInt() @Max(65535) port = 5432;
    @Secret() @IsOptional() @IsString() pin?: string;
  }`;
