# Ten questions on the histories of employees, against rows and days that were worked out
# independently.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Tpset qw(start_node);

plan skip_all => 'TPSET_DATA is not set' unless $ENV{TPSET_DATA};
my $folder = "$ENV{TPSET_DATA}/employees";

my $node = start_node('employees');
$node->safe_psql('postgres', "\\cd '$folder'\n\\i load.sql");

my %paths = (
	'as planned' => '',
	'with little memory' => "SET work_mem = '64kB';",
	'with workers' =>
	  'SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0;'
);
my (undef, @lines) = split /\n/, slurp_file("$folder/queries.tsv");
is(scalar @lines, 10, 'there are ten queries');
for my $line (@lines)
{
	my ($name, $rows, $days, $query) = split /\t/, $line;
	my $columns = $node->safe_psql('postgres', <<"SQL");
SELECT tp_create_view('"$name"', \$\$$query\$\$) AS view \\gset
SELECT string_agg(attname || ' ' || atttypid::regtype, ', ' ORDER BY attnum)
FROM pg_attribute WHERE attrelid = :'view'::regclass AND attnum > 0;
SQL
	my $totals = "SELECT count(*), sum(upper(t) - lower(t))"
	  . " FROM (SELECT t * '[1985-01-01,2003-01-01)' AS t FROM %s) days";
	is($node->safe_psql('postgres', sprintf($totals, qq{"$name"})), "$rows|$days", "$name as a view");
	for my $path (sort keys %paths)
	{
		my $call = "tp_query(\$\$$query\$\$) AS ($columns)";
		is($node->safe_psql('postgres', $paths{$path} . sprintf($totals, $call)),
			"$rows|$days", "$name $path");
	}
}

done_testing();
