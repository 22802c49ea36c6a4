import { observeApp } from './observe-app.js';

void observeApp().then((observed) => console.log(JSON.stringify(observed)));
