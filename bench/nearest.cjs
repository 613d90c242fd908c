// The nearest point of s for each point of r, with ties, by two ASOF joins in DuckDB on 2 threads.
// Usage: node nearest.cjs RUNS
// The current directory holds r.bed and s.bed (k, ts, te, id).
// Prints the number of pairs, the sum of their ids in s, and the best time.
"use strict";

const { DuckDBInstance } = require("@duckdb/node-api");

const query = `
    SELECT sum(takes_earlier::int + takes_later::int),
           sum(if(takes_earlier, earlier, 0) + if(takes_later, later, 0))
    FROM (SELECT a.id AS earlier, b.id AS later,
                 coalesce(r.ts - a.ts <= b.ts - r.ts, a.id IS NOT NULL) AS takes_earlier,
                 coalesce(b.ts - r.ts <= r.ts - a.ts, b.id IS NOT NULL) AS takes_later
          FROM r ASOF LEFT JOIN s a ON r.k = a.k AND r.ts >= a.ts
                 ASOF LEFT JOIN s b ON r.k = b.k AND r.ts < b.ts)`;

/** @param {number} runs */
async function main(runs) {
    const instance = await DuckDBInstance.create(":memory:", { threads: "2" });
    const connection = await instance.connect();
    for (const table of ["r", "s"])
        await connection.run(`CREATE TABLE ${table} AS
            FROM read_csv('${table}.bed', delim = '\t', header = false, names = ['k', 'ts', 'te', 'id'])`);

    let best = Infinity;
    let answer = [];
    for (let run = 0; run < runs; run++) {
        const start = performance.now();
        answer = (await connection.runAndReadAll(query)).getRows()[0];
        best = Math.min(best, (performance.now() - start) / 1000);
    }
    console.log(...answer.map(String), best);
}

main(Number(process.argv[2]));
