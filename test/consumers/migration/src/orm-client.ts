/** Like an ORM's client, which takes its address only from the environment. */
export function connectionUrl() {
  return process.env.DATABASE_URL;
}
