# What may happen between two executions of a prepared statement.
package Paths::Changes;

use strict;
use warnings;

use Exporter 'import';
use Paths::Random qw(pick);

our @EXPORT_OK = qw(random_change);

# Any role without special rights will do, and this one is in every cluster.
my $visitor = 'pg_signal_backend';

sub part_of
{
	my ($name) = @_;
	return "SELECT * FROM $name ORDER BY t LIMIT 3";
}

# After these the statement may also refuse to run, as plain SQL does if its result type changes.
sub redefinitions
{
	my ($table) = @_;
	my $name = $table->{name};
	my @changes = (
		"ALTER TABLE $name ADD added int DEFAULT 1",
		"CREATE TABLE new AS ${\ part_of($name)}; ALTER TABLE $name RENAME TO old; ALTER TABLE new RENAME TO $name",
		"CREATE TABLE new AS ${\ part_of($name)}; DROP TABLE $name CASCADE; ALTER TABLE new RENAME TO $name",
		"CREATE TABLE front.$name AS ${\ part_of($name)}; SET LOCAL search_path = front, public",
		"ALTER TABLE $name RENAME t TO period",
		"ALTER TABLE $name ALTER t TYPE int8range USING int8range(1, length(t::text))");
	my $fact = pick(@{ $table->{facts} }) or return @changes;
	return @changes,
	  "ALTER TABLE $name DROP $fact->{name}",
	  "ALTER TABLE $name RENAME $fact->{name} TO renamed",
	  "ALTER TABLE $name ALTER $fact->{name} TYPE " . pick(@{ $fact->{family}{types} }),
	  "ALTER TABLE $name ALTER $fact->{name} TYPE int USING length($fact->{name}::text)",
	  "ALTER TABLE $name ALTER $fact->{name} TYPE text USING length($fact->{name}::text)";
}

# Gives what to do before PREPARE, what to do between the executions, and whether the statement may
# refuse to run afterwards.
sub random_change
{
	my ($table) = @_;
	my $name = $table->{name};
	my $policy =
	  "ALTER TABLE $name ENABLE ROW LEVEL SECURITY; CREATE POLICY half ON $name USING (hashtext(t::text) > 0)";
	my $become = "SET LOCAL ROLE $visitor";
	# What the session remembers of a table that it has read could hide a missing dependency.
	my $unseen = "ALTER TABLE $name RENAME TO seen; CREATE TABLE $name AS TABLE seen";
	return @{
		pick(
			(map { ([ '', $_, 1 ], [ $unseen, $_, 1 ]) } redefinitions($table)),
			[ $policy, $become ],
			[ "$policy; $become", 'RESET ROLE' ],
			[ "$policy; $become", 'SET LOCAL row_security = off' ],
			[ '', "$policy; $become" ],
			[ "REVOKE SELECT ON $name FROM PUBLIC", $become ],
			[ $become, "RESET ROLE; REVOKE SELECT ON $name FROM PUBLIC; $become" ],
			[ '', "DELETE FROM $name WHERE hashtext(t::text) > 0" ],
			[ '', "TRUNCATE $name" ],
			[ '', "DROP TABLE IF EXISTS ${name}_part0" ],
			[
				'',
				"CREATE TABLE child () INHERITS ($name); INSERT INTO child ${\ part_of($name)}; DELETE FROM ONLY $name"
			],
			[ "CREATE INDEX doomed ON $name (t)", 'DROP INDEX doomed' ],
			[
				'',
				'CREATE OR REPLACE FUNCTION inlined() RETURNS bool LANGUAGE sql IMMUTABLE RETURN false'
			],
			[ '', 'ALTER DOMAIN whole ADD CHECK (VALUE <> 1) NOT VALID' ],
			[ '', 'SET LOCAL paths.flag = on' ],
			[ '', q{SET LOCAL TimeZone = 'Asia/Tokyo'} ],
			[ '', 'SET LOCAL max_parallel_workers = 0' ],
			[ '', q{SET LOCAL work_mem = '64kB'} ])
	};
}

1;
