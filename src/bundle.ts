/** The two ways into the bundle. Neither runs the other's modules. */
export const commandLine = (): Promise<typeof import('./cli/main.js')> => import('./cli/main.js');
export const library = (): typeof import('./index.js') => require('./index.js');
