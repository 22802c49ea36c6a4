import { Controller, Get } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { connectionUrl } from './orm-client';

@Controller()
export class ShopController {
  constructor(private readonly config: ConfigService) {}

  @Get('home')
  home() {
    return {
      name: this.config.getOrThrow<string>('SHOP_NAME'),
      pageSize: Number(this.config.get('SHOP_PAGE_SIZE')),
      currency: this.config.get<string>('SHOP_CURRENCY', 'EUR'),
    };
  }

  @Get('database')
  database() {
    return {
      port: this.config.get('database.port', { infer: true }),
      poolSize: this.config.getOrThrow<{ poolSize: number }>('database').poolSize,
      address: this.config.get<string>('database.address'),
      url: connectionUrl(),
    };
  }
}
