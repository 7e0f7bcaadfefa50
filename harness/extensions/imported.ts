/** The paths of the users' modules that this thread has begun to import. From then on their code can do anything. */
export const importedModules = new Set<string>()
