import { registerAs } from '@nestjs/config';

export default registerAs('mail', () => ({
  enabled: process.env.MAIL_ENABLED === 'true',
  sender: process.env.MAIL_SENDER || 'shop@example.com',
}));
