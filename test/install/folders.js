/** By what was installed there. The names are ones that a careless script trips over. */
export const FOLDERS = { tarball: 'from a tarball, ça va', git: "from git's URL" }
