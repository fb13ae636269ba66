import { clientNamed } from '../../src/clients/clients.js';
import { hooksPatch, serverPatch } from '../../src/clients/install/patches.js';

/** What makes a client's two patches, given how it is to start us. */
export const patchMakers = (name) => ({
  server: (launch) => serverPatch(clientNamed(name), launch),
  hooks: (launch) => hooksPatch(clientNamed(name), launch),
});
