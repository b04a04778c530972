// Each part goes on from what the ones before it have made.
for (const part of ["account", "repositories", "files", "issues", "pulls", "releases", "errors"]) {
  await import(`./${part}.js`);
}

export {};
