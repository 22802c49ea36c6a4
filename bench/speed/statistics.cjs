function median(values) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

function mean(values) {
  return values.reduce((a, b) => a + b) / values.length;
}

module.exports = { mean, median };
