# Printing a lineage takes at most five times the memory of the result.
use strict;
use warnings;

use Test::More;
use Tpset qw(start_node);

my $node = start_node('output_memory', settings => 'jit = off');
$node->safe_psql('postgres', <<'SQL');
CREATE TABLE shapes (name text, l lineage);
ALTER TABLE shapes ALTER l SET STORAGE external;
INSERT INTO shapes
    WITH RECURSIVE steps(n, l) AS (
        SELECT 0, lineage('s', 0.5)
        UNION ALL
        SELECT n + 1, (l & lineage('a' || n, 0.6)) | ((!l) & lineage('b' || n, 0.2)) FROM steps WHERE n < 21)
    SELECT 'doubled ' || n, l FROM steps WHERE n IN (18, 21);
INSERT INTO shapes SELECT 'count', lineage_at_least(2, lineage('e' || i, 0.5)) FROM generate_series(1, 400000) i;
INSERT INTO shapes
    SELECT 'join', lineage_at_least(2, lineage('r' || i, 0.5) & lineage('s' || i, 0.5)) FROM generate_series(1, 200000) i;
SQL

# The value of an expression, and by how many bytes it raised a new session's peak beyond the input.
sub measure
{
	my ($shape, $expression) = @_;
	my $peak = q{substring(pg_read_file('/proc/self/status') FROM 'VmHWM:\s*(\d+)')::int8 * 1024};
	my (undef, $out) = $node->psql('postgres', <<"SQL", on_error_stop => 0);
SELECT probability('true'), (SELECT lineage_eq(l, 'true') FROM shapes WHERE name = '$shape') \\gset
SELECT $peak AS before \\gset
SELECT $expression FROM shapes WHERE name = '$shape';
\\if :ERROR
\\echo :SQLSTATE
\\endif
SELECT $peak - :before;
SQL
	return split /\n/, $out;
}

my $slack = 2_000_000;
for my $shape ('doubled 18', 'count', 'join')
{
	for my $output ('l::jsonb', 'l::text', 'lineage_send(l)', 'lineage_formula(l)', 'lineage_dot(l)')
	{
		my ($size, $used) = measure($shape, "pg_column_size($output)");
		cmp_ok($used, '<=', 5 * $size + $slack, "$output of $shape");
		note sprintf '%.1f times %d bytes', $used / $size, $size;
	}
}

my ($state, $used) = measure('doubled 21', 'pg_column_size(l::jsonb)');
is($state, '54000', 'a tree that is too large for jsonb is refused');
cmp_ok($used, '<=', $slack, 'before it is built');

done_testing();
