/** What to mend in a URL that was refused. It quotes nothing, as a URL may hold a password. */
export function faultOfUrl(text: string): string | undefined {
  const [, rest] = /^[a-z][a-z\d+.-]*:\/\/(.*)$/is.exec(text) ?? [];
  if (rest === undefined) {
    if (/^[a-z][a-z\d+.-]*(:\/|\/\/|:\\|;\/\/)/i.test(text)) return 'put :// after its scheme';
    if (/^[^:/]+:\/\//.test(text)) return 'its scheme may hold only letters, digits, +, - and .';
    return 'start it with a scheme, such as https://';
  }
  const at = rest.lastIndexOf('@');
  const credentials = rest.slice(0, Math.max(at, 0));
  if (/^[^/?#:]*:/.test(credentials) && /[/?#]/.test(credentials)) {
    return 'its password has a /, ? or #; write them as %2F, %3F and %23';
  }
  const [authority] = rest.split(/[/?#]/, 1);
  const address = authority.slice(authority.lastIndexOf('@') + 1);
  if (/\s/.test(rest)) return 'it has a space; remove it, or write it as %20';
  if (address.includes(',')) return 'it has several hosts, which only a plain text field can hold';
  if (/^[\da-f]*:[\da-f]*:[\da-f:]*$/i.test(address)) return 'put its IPv6 address in [ and ]';
  const [, host, port] = /^(\[.*\]|[^:]*)(?::(.*))?$/.exec(address) ?? [];
  if (!host) return 'it has no host';
  if (port !== undefined && !(/^\d+$/.test(port) && Number(port) <= 65_535)) {
    return 'its port must be a number up to 65535; a password goes before an @ and the host';
  }
  return URL.canParse(`http://${host}`) ? undefined : 'its host is not a valid name or address';
}
