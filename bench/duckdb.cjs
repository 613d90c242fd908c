// DuckDB on 2 threads, over tables in memory.
// Usage: node duckdb.cjs DIRECTORY RUNS OPERATION...
// The directory holds r.csv and s.csv (k, ts, te, id, p).
// Prints, for each operation: the best time and the four parts of the answer.
"use strict";

const { DuckDBInstance } = require("@duckdb/node-api");

const windows = `
    WITH points AS (SELECT k, ts AS t FROM r UNION SELECT k, te FROM r
                    UNION SELECT k, ts FROM s UNION SELECT k, te FROM s),
         w AS (SELECT k, t AS ts, lead(t) OVER (PARTITION BY k ORDER BY t) AS te FROM points),
         v AS (SELECT w.k, w.ts, w.te,
                      CASE WHEN r.te > w.ts THEN r.id END AS r, CASE WHEN r.te > w.ts THEN r.p ELSE 0 END AS rp,
                      CASE WHEN s.te > w.ts THEN s.id END AS s, CASE WHEN s.te > w.ts THEN s.p ELSE 0 END AS sp
               FROM w ASOF LEFT JOIN r ON w.k = r.k AND w.ts >= r.ts
                      ASOF LEFT JOIN s ON w.k = s.k AND w.ts >= s.ts)`;

/** @param {boolean} oneFact if so, leaving the equality out gets the faster inequality join */
const queries = (oneFact) => ({
    Union: `${windows}
     SELECT ts, te, concat_ws(' | ', 'r' || r, 's' || s) AS lineage, rp + sp - rp * sp AS p
     FROM v WHERE r IS NOT NULL OR s IS NOT NULL`,
    Intersect: `SELECT greatest(r.ts, s.ts) AS ts, least(r.te, s.te) AS te,
            'r' || r.id || ' & s' || s.id AS lineage, r.p * s.p AS p
     FROM r JOIN s ON ${oneFact ? "" : "r.k = s.k AND"} r.ts < s.te AND s.ts < r.te`,
    Except: `${windows}
     SELECT ts, te, concat_ws(' & !', 'r' || r, 's' || s) AS lineage, rp * (1 - sp) AS p
     FROM v WHERE r IS NOT NULL`,
});

/**
 * @param {string} directory
 * @param {number} runs
 * @param {string[]} operations
 */
async function main(directory, runs, operations) {
    const instance = await DuckDBInstance.create(":memory:", { threads: "2" });
    const connection = await instance.connect();
    const firstRow = async (/** @type {string} */ sql) => (await connection.runAndReadAll(sql)).getRows()[0];
    for (const table of ["r", "s"])
        await connection.run(`CREATE TABLE ${table} AS FROM read_csv($1)`, [`${directory}/${table}.csv`]);

    const [facts] = await firstRow("SELECT count(DISTINCT k) FROM (FROM r UNION ALL FROM s)");
    for (const operation of operations) {
        const query = queries(Number(facts) === 1)[operation];
        let best = Infinity;
        let answer = [];
        for (let run = 0; run < runs; run++) {
            const start = performance.now();
            answer = await firstRow(`SELECT count(*), sum(p), sum(te - ts), sum(strlen(lineage)) FROM (${query})`);
            best = Math.min(best, (performance.now() - start) / 1000);
        }
        console.log(best, ...answer.map(String));
    }
}

main(process.argv[2], Number(process.argv[3]), process.argv.slice(4));
