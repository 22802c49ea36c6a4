// Like an ORM's command line, which runs outside the app.
console.log(`Migrating ${process.env.DATABASE_URL}`);
