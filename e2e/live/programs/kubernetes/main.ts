// Each part goes on from what the ones before it have made.
for (const part of ["objects", "workloads", "patches", "lists", "errors", "deletes"]) await import(`./${part}.js`);

export {};
