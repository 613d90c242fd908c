# Lineage in databases that are not UTF-8, and as files bring it.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Tpset qw(start_node);

my $node = start_node('encodings');
my $folder = PostgreSQL::Test::Utils::tempdir;

sub run_in
{
	my ($database, $client, $sql) = @_;
	my ($status, $out, $err) = $node->psql($database, "SET client_encoding = '$client';\n$sql");
	return $status == 0 ? $out : $err;
}

for my $encoding ('LATIN1', 'SQL_ASCII')
{
	$node->safe_psql('postgres',
		"CREATE DATABASE \"$encoding\" ENCODING '$encoding' TEMPLATE template0");
	is(
		run_in($encoding, 'LATIN1',
			<<"SQL"), "\xE9t\xE9:0.5 & !z:0.5|\xE9t\xE9 & !z|0.25", "accents in $encoding");
CREATE EXTENSION tpset;
CREATE TABLE t AS SELECT '!z:0.5 & \xE9t\xE9:0.5'::lineage AS l;
SELECT l, lineage_formula(l), probability(l) FROM t;
SQL
	like(
		run_in($encoding, 'LATIN1', "SELECT '\xE9:0,5'::lineage"),
		qr/decimal comma at character 4.*"\xE9:0,5"/s,
		'an error counts characters and quotes the input'
	);
	is(
		run_in(
			$encoding,
			'LATIN1',
			qq{SELECT event, lineage_with(l, '{"\xE9t\xE9": 1}') FROM t, lineage_events(l) LIMIT 1}
		),
		"\xE9t\xE9|\xE9t\xE9:1 & !z:0.5",
		'names in rows and in JSON'
	);
	like(run_in($encoding, 'LATIN1', "SELECT tp_timeline('x', int4range(1, 2), 1)"),
		qr/^x  ####/, 'a chart in ASCII');
}
is(run_in('LATIN1', 'LATIN1', "SELECT '\xACa'::lineage"), '!a', 'LATIN1 has the sign for NOT');
is(run_in('postgres', 'LATIN1', "SELECT lineage_formula('a & !b')"),
	'a & !b', 'ASCII signs for a client that lacks the others');

# The binary form is UTF-8 in every database.
run_in('LATIN1', 'LATIN1', "COPY t TO '$folder/latin' (FORMAT binary)");
is(
	run_in(
		'postgres', 'UTF8',
		"CREATE TABLE t (l lineage); COPY t FROM '$folder/latin' (FORMAT binary); TABLE t"
	),
	'été:0.5 & !z:0.5',
	'binary COPY from LATIN1 to UTF8'
);
run_in('postgres', 'UTF8', "COPY (SELECT '鳥'::lineage) TO '$folder/bird' (FORMAT binary)");
like(
	run_in('LATIN1', 'LATIN1', "COPY t FROM '$folder/bird' (FORMAT binary)"),
	qr/has no equivalent in encoding "LATIN1"/,
	'a name that the database could not print is refused'
);
run_in('SQL_ASCII', 'LATIN1', "COPY t TO '$folder/bytes' (FORMAT binary)");
like(
	run_in('postgres', 'UTF8', "COPY t FROM '$folder/bytes' (FORMAT binary)"),
	qr/invalid byte sequence/,
	'so is one that is not UTF-8'
);

append_to_file("$folder/sheet.csv",
	qq{\xEF\xBB\xBFa:0.5 \r\n"""b, """"c"""""" : 1E-3\r\n & !a"\r\nTRUE\r\n});
is(
	run_in('postgres', 'UTF8', "TRUNCATE t;\n\\copy t FROM '$folder/sheet.csv' CSV\nTABLE t"),
	qq{a:0.5\n"b, ""c""":0.001 & !a\ntrue},
	'a spreadsheet with a byte-order mark, CRLF and quotes'
);

done_testing();
