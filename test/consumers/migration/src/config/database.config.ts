import { registerAs } from '@nestjs/config';

export default registerAs('database', () => ({
  host: process.env.DATABASE_HOST,
  port: parseInt(process.env.DATABASE_PORT || '5432', 10),
  poolSize: parseInt(process.env.DATABASE_POOL_SIZE || '10', 10),
  address: `${process.env.DATABASE_HOST}:${process.env.DATABASE_PORT}`,
}));
