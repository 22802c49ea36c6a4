import { IMPORTS } from './run-cli.js';

/** Defaults that dotenv and Markdown would take for syntax. */
export const AWKWARD = {
  hash: 'a #b',
  lines: 'one\nINJECTED=1',
  quotes: `it's "so"`,
  allQuotes: '\'"` #\n\\n',
  pipe: 'a|b\\|c',
  padded: ' x ',
  path: 'C:\\new\\',
  separator: 'a\u2028SMUGGLED=1',
};

/** Every kind of field. Each default that has to stay hidden holds `leak`. */
export const SHOP = `${IMPORTS}
  class Pool { @IsInt() @Min(1) min = 1; @IsInt() max = 10; }
  class Server { @IsString() host!: string; @Secret() pin = 'leak-item'; }
  class Vault { user = 'leak-section'; }
  class Menu { @IsInt() rank = 0; @IsOptional() @Nested(() => Menu) items?: Menu[]; }

  @Configuration('shop.db') export class Db {
    @Description('First | line\\nEVIL=1 # <b>"x"</b>') @IsString() host!: string;
    @Default(6432, { profiles: 'production' }) @IsInt() @Max(65535) port = 5432;
    @ConfigKey('DATABASE_URL', { aliases: ['PG_URL'], deprecated: 'DB_URI' })
    url = 'postgres://app:leak-url@db/shop';
    @Secret() @Default('leak-profile', { profiles: 'test' }) phrase = 'leak-marked';
    @IsIn(['leak-named', 'leak-choice']) apiKey = 'leak-named';
    licence = 'leak-sensitive';
    headers = { accept: 'json', 'x-internal': 'leak-key' };
    @Secret() @Nested(() => Vault) vault!: Vault;
    @Nested(() => Pool) pool = Object.assign(new Pool(), { max: 20 });
    @Default([{ host: 'a', pin: 'leak-list' }]) @Nested(() => Server) servers!: Server[];
    @IsOptional() @Nested(() => Server, { map: true }) tenants?: Record<string, Server>;
    @IsOptional() @Nested(() => Server) standby?: Server;
    @IsOptional() @Nested(() => Menu) menu?: Menu;
    @Duration() timeout = 90_000;
    @ByteSize() upload = 10 * 2 ** 20;
    @Split(';') @ArrayMaxSize(3) tags = ['a,b', 'c'];
    @IsInt({ each: true }) @Min(1, { each: true }) ports: number[] = [80, 443];
    @IsIn(['fast', 'safe']) mode = 'safe';
    @IsBoolean() ssl = false;
  }
  @Profile('production') export class ProductionDb extends Db { replicas = 3; }

  @Configuration('cache') export class Cache extends fromSchema(z.object({
    ttl: z.int().min(1).describe('Seconds to keep an entry.'),
    redis: z.object({ db: z.int().max(15).default(0) }),
  })) {}

  @Configuration('text') export class Texts {
    ${Object.entries(AWKWARD)
      .map(([name, value]) => `${name} = ${JSON.stringify(value)};`)
      .join('\n')}
  }

  export default {
    loaders: ['.env', processEnvLoader()],
    sensitive: ['licence', 'headers.x-internal'],
    strict: true,
  };`;
