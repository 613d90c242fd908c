# tpset beside other modules that use hooks, in either order, preloaded or not.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Tpset qw(start_node);

my $node = start_node('loading',
	settings => "auto_explain.log_min_duration = 0\nauto_explain.log_analyze = on\n"
	  . "auto_explain.log_verbose = on\nauto_explain.log_nested_statements = on\npg_stat_statements.track = all"
);
$node->safe_psql('postgres', "\\i examples/supermarket.sql\nCREATE EXTENSION pg_stat_statements");

my $others = 'pg_stat_statements, auto_explain';
for my $libraries ("tpset, $others", "$others, tpset", $others)
{
	$node->append_conf('postgresql.conf', "shared_preload_libraries = '$libraries'");
	$node->restart;
	$node->safe_psql('postgres', 'SELECT pg_stat_statements_reset()');
	my $offset = -s $node->logfile;

	is($node->safe_psql('postgres', <<'SQL'), "5\n5\n2", "answers with $libraries");
SELECT count(*) FROM tp_except(NULL::c, tp_union(NULL::a, 'TABLE b'));
SELECT count(*) FROM tp_except(NULL::c, tp_union(NULL::a, 'TABLE b')) WITH ORDINALITY;
SELECT sum(calls) FROM pg_stat_statements WHERE query LIKE '%FROM tp\_except%';
SQL
	my $sweeps = () = slurp_file($node->logfile, $offset) =~ /Operation: Except/g;
	is($sweeps, 2, 'auto_explain shows the planned call and the deferred one');
}

done_testing();
