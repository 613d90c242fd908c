# The recipe of docs/scaling-out.md, with a coordinator and two shards on loopback.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use Tpset qw(start_node blocks_of);

my %nodes = map { $_ => start_node($_, bare => 1, settings => "listen_addresses = '127.0.0.1'") }
  qw(coordinator shard0 shard1);
my $coordinator = $nodes{coordinator};

sub recipe
{
	my ($where) = @_;
	return join '', grep { /^-- On $where/ } map { $_->{sql} } blocks_of('docs/scaling-out.md');
}

$nodes{$_}->safe_psql('postgres', recipe('each shard')) for qw(shard0 shard1);
$coordinator->safe_psql('postgres',
	join('', map { "\\set host$_ 127.0.0.1\n\\set port$_ " . $nodes{"shard$_"}->port . "\n" } 0, 1)
	  . recipe('the coordinator'));

$coordinator->safe_psql('postgres', <<'SQL');
TRUNCATE stock, orders;
CREATE TABLE whole_stock (LIKE stock);
CREATE TABLE whole_orders (LIKE orders);
INSERT INTO whole_stock SELECT 'p' || i % 50, int4range(i, i + 80), tp_event(0.5) FROM generate_series(1, 2000) i;
INSERT INTO whole_orders SELECT 'p' || i % 49, int4range(i, i + 30), tp_event(0.25) FROM generate_series(1, 2000) i;
INSERT INTO stock TABLE whole_stock;
INSERT INTO orders TABLE whole_orders;
SQL
my $digest =
  "SELECT count(*), md5(string_agg(concat(product, t, lineage, p), '' ORDER BY product, t)) FROM";
my $list = 'AS (product text, t int4range, lineage lineage, p float8)';
my $expected =
  $coordinator->safe_psql('postgres', "$digest tp_except('whole_stock', 'whole_orders') $list");
is($coordinator->safe_psql('postgres', "$digest unsold"),
	$expected, 'the same answer as one server');
is($coordinator->safe_psql('postgres', "$digest tp_except('stock', 'orders') $list"),
	$expected, 'foreign tables serve as operands too');

my $plan = $coordinator->safe_psql('postgres', 'EXPLAIN (ANALYZE, VERBOSE) TABLE unsold');
my @shipped = $plan =~ /Async Foreign Scan.*actual.* rows=(\d+)/g;
ok(@shipped == 2 && $shipped[0] > 0 && $shipped[1] > 0, 'both shards contribute');
is($shipped[0] + $shipped[1], $expected =~ s/\|.*//r, 'only results travel');
unlike($plan, qr/LAWA/, 'the coordinator sweeps nothing');

# Each shard is held up inside its sweep. Both can be waiting only if they run at the same time.
my @locks;
for my $shard (@nodes{qw(shard0 shard1)})
{
	push @locks,
	  IPC::Run::start(
		[
			'psql', '-X', $shard->connstr('postgres'),
			'-c', 'BEGIN; SELECT pg_advisory_xact_lock(1), pg_sleep(120)'
		],
		'>&',
		\my $ignored
	  );
	$shard->poll_query_until('postgres',
		"SELECT count(*) = 1 FROM pg_locks WHERE locktype = 'advisory'")
	  or die 'no lock';
	$shard->safe_psql('postgres', <<'SQL');
ALTER TABLE stock RENAME TO stored;
CREATE VIEW stock AS SELECT * FROM stored WHERE pg_advisory_xact_lock_shared(1) IS NOT NULL;
CREATE OR REPLACE VIEW unsold AS SELECT *, public.probability(lineage) AS p FROM tp_except(NULL::stock, NULL::orders);
SQL
}
my $query =
  IPC::Run::start(
	[ 'psql', '-XAt', $coordinator->connstr('postgres'), '-c', "$digest (TABLE unsold OFFSET 0) u" ],
	'>', \my $answer);
ok(
	$nodes{$_}->poll_query_until(
		'postgres', "SELECT count(*) = 1 FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
	),
	"$_ is at work while the other is"
) for qw(shard0 shard1);
$nodes{$_}->safe_psql('postgres',
	"SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event = 'PgSleep'")
  for qw(shard0 shard1);
$_->finish for @locks, $query;
is($answer, "$expected\n", 'and the answer is the same');

$nodes{shard1}->stop;
my ($status, $out, $err) = $coordinator->psql('postgres', "$digest unsold");
ok($status != 0 && $out eq '', 'no answer when a shard is down');
like($err, qr/could not connect to server "shard1"/, 'but an error that names it');

done_testing();
