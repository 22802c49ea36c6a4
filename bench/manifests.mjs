// Times `classconf check` on the sample against a rendered chart of 500 objects.
// Run `npm run build:sample` first.
import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';

const RUNS = Number(process.argv[2] ?? 7);
const path = (name) => fileURLToPath(new URL(`../${name}`, import.meta.url));
const times = (count, write) => Array.from({ length: count }, (_, at) => write(at)).join('\n');

const head = (apiVersion, kind, name) => `---
# Source: shop/charts/${name}/templates/${kind.toLowerCase()}.yaml
apiVersion: ${apiVersion}
kind: ${kind}
metadata:
  name: ${name}
  namespace: shop
  labels:
    helm.sh/chart: ${name}-1.4.2
    app.kubernetes.io/name: ${name}
    app.kubernetes.io/instance: shop
    app.kubernetes.io/version: "2.11.0"
    app.kubernetes.io/managed-by: Helm`;

const probe = (name) => `          ${name}:
            httpGet:
              path: /health
              port: http
            initialDelaySeconds: 10
            periodSeconds: 5`;

/** The five objects of one service. */
const service = (name) => `${head('v1', 'ConfigMap', name)}
data:
  NODE_ENV: production
  DATABASE__FILE: /data/${name}.sqlite
${times(20, (at) => `  FEATURE_${at}: "enabled"`)}
${head('v1', 'Secret', name)}
data:
${times(5, (at) => `  TOKEN_${at}: ${btoa(`${name}-token-${at}-0123456789abcdef`)}`)}
${head('v1', 'Service', name)}
spec:
  selector:
    app.kubernetes.io/name: ${name}
  ports:
    - name: http
      port: 80
      targetPort: http
${head('networking.k8s.io/v1', 'Ingress', name)}
spec:
  rules:
    - host: ${name}.shop.test
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service:
                name: ${name}
                port:
                  name: http
${head('apps/v1', 'Deployment', name)}
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: ${name}
  template:
    metadata:
      labels:
        app.kubernetes.io/name: ${name}
    spec:
      containers:
        - name: app
          image: "registry.test/${name}:2.11.0"
          ports:
            - name: http
              containerPort: 3000
          envFrom:
            - configMapRef:
                name: ${name}
            - secretRef:
                name: ${name}
          env:
${times(25, (at) => `            - name: UPSTREAM_${at}\n              value: "http://upstream-${at}.$(NODE_ENV)"`)}
${probe('livenessProbe')}
${probe('readinessProbe')}
          resources:
            requests:
              cpu: 100m
              memory: 256Mi`;

function measure(services) {
  const input = times(services, (at) => service(`service-${at}`));
  const command = ['check', 'dist/app.module.js', '--manifest', '-', '--container', 'service-0'];
  const seconds = Array.from({ length: RUNS }, () => {
    const start = performance.now();
    const run = spawnSync(process.execPath, [path('dist/cli.js'), ...command], {
      cwd: path('sample'),
      input,
    });
    if (run.status !== 0) throw new Error(`The check failed:\n${run.stdout}${run.stderr}`);
    return (performance.now() - start) / 1000;
  }).sort((a, b) => a - b);
  return {
    objects: services * 5,
    lines: input.split('\n').length,
    KiB: Math.round(input.length / 1024),
    'median (s)': Number(seconds[RUNS >> 1].toFixed(2)),
    'slowest (s)': Number(seconds.at(-1).toFixed(2)),
  };
}

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, ${RUNS} runs each`);
console.table([1, 100].map(measure));
