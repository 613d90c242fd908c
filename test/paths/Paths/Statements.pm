# Random statements around a call, and random settings to run them with. A statement has:
#
#   fast, plain   its text. The plain one reads the call through a WITH query that nothing enters.
#   sorted        how many of its first columns must come in the same order
#   can_fail      whether it may raise an error that the plain one does not
#   may_not_fit   likewise, but only for a value that its result column cannot take
#   subset        whether it may leave out rows of the plain one
package Paths::Statements;

use strict;
use warnings;

use Exporter 'import';
use Paths::Calls qw(in_from);
use Paths::Expressions qw(failing_predicate predicate);
use Paths::Random qw(below chance pick some shuffled);
use Paths::Tables qw(random_period random_point);
use Paths::Types qw(applied literal);

our @EXPORT_OK = qw(random_statement random_settings);

sub shown
{
	my ($fact) = @_;
	return applied($fact->{family}{shown} // '#', "q.$fact->{name}");
}

sub has_probability
{
	my ($call) = @_;
	return grep { $_ eq 'p' } @{ $call->{columns} };
}

sub filters
{
	my ($round, $call) = @_;
	my @filters = map { predicate("q.$_->{name}", $_->{family}) } some(0.2, @{ $call->{facts} });
	push @filters, pick('q.t && ' . random_period($round), 'q.t @> ' . random_point($round))
	  if chance(0.1);
	push @filters, 'q.p > 0.4321987' if has_probability($call) && chance(0.08);
	return @filters;
}

# What is not read is not computed, so some statements read only a part.
sub outputs
{
	my ($call) = @_;
	my @all = ((map { shown($_) } @{ $call->{facts} }), map { "q.$_" } 't', @{ $call->{columns} });
	return @all if chance(0.5);
	return grep { $_ ne 'q.lineage' } @all if chance(0.5);
	my @part = some(0.6, @all);
	return @part ? @part : 1;
}

sub where
{
	my @filters = @_;
	return @filters ? ' WHERE ' . join(' AND ', @filters) : '';
}

# In what these return, @CALL stands for the call.

sub scan
{
	my ($round, $call) = @_;
	return {text => 'SELECT '
		  . join(', ', outputs($call))
		  . ' FROM @CALL'
		  . where(filters($round, $call)) };
}

sub ordered
{
	my ($round, $call) = @_;
	my @keys = ((map { [ "q.$_->{name}", shown($_) ] } @{ $call->{facts} }), [ 'q.t', 'q.t' ]);
	@keys = shuffled(@keys) if chance(0.2);
	splice @keys, 1 + below(scalar @keys) if chance(0.3);
	my $order = join ', ',
	  map { $_->[0] . (chance(0.15) ? pick(' DESC', ' NULLS FIRST') : '') } @keys;
	my $limit = chance(0.3) ? ' LIMIT ' . (1 + below(5)) : '';
	my $list = join ', ', (map { $_->[1] } @keys), $limit ? () : outputs($call);
	return {
		text => "SELECT $list FROM \@CALL"
		  . where(filters($round, $call))
		  . " ORDER BY $order$limit",
		sorted => scalar @keys
	};
}

sub grouped
{
	my ($round, $call) = @_;
	my @facts = some(0.6, @{ $call->{facts} });
	my $list = join ', ', (map { shown($_) } @facts), 'count(*)',
	  has_probability($call) ? some(0.5, 'sum(q.p)') : ();
	my $groups = join(', ', map { "q.$_->{name}" } @facts) || '()';
	return {
		text => "SELECT $list FROM \@CALL" . where(filters($round, $call)) . " GROUP BY $groups" };
}

# The call is joined, run again for each outer row, or tested for a row.
sub joined
{
	my ($round, $call, $fact) = @_;
	my $values =
		'(VALUES '
	  . join(', ', map { "($_, " . literal($fact->{family}) . ')' } 1 .. 3)
	  . ') v(i, x)';
	my $match = join ' AND ', "q.$fact->{name} " . pick(qw(= = = <)) . ' v.x',
	  filters($round, $call);
	my $list = join ', ', 'v.i', outputs($call);
	return {
		text => pick(
			"SELECT $list FROM $values " . pick('', 'LEFT ') . "JOIN \@CALL ON $match",
			"SELECT $list FROM $values, LATERAL (SELECT * FROM \@CALL WHERE $match OFFSET 0) q",
			"SELECT v.i, (SELECT count(*) FROM \@CALL WHERE $match) FROM $values",
			"SELECT v.i FROM $values WHERE "
			  . pick('', 'NOT ')
			  . "EXISTS (SELECT FROM \@CALL WHERE $match)")
	};
}

# If the filter fails on no row of the result, it must not fail at all.
sub failing
{
	my ($round, $call, $fact) = @_;
	my $list = join ', ', outputs($call);
	return { text => "SELECT $list FROM \@CALL WHERE "
		  . failing_predicate("q.$fact->{name}", $fact->{family}) };
}

# The filter may keep or drop a row of the result, but not change one.
sub by_spelling
{
	my ($round, $call, $fact) = @_;
	my $tests = $fact->{family}{spelling} or return scan($round, $call);
	my $whole = 'SELECT ' . join(', ', outputs($call)) . ' FROM @CALL';
	return { text => "$whole WHERE " . applied(pick(@$tests), "q.$fact->{name}"), whole => $whole };
}

# A column list may give the result other types and collations than the operands have.
sub retyped
{
	my ($call) = @_;
	return $call if $call->{row_type} || chance(0.7);
	my @facts =
	  map { +{ %$_, type => pick(@{ $_->{family}{types} }, @{ $_->{family}{results} // [] }) } }
	  @{ $call->{facts} };
	my $may_not_fit = grep { $_->{type} ne $_->{family}{types}[0] } @facts;
	return { %$call, facts => \@facts, may_not_fit => $may_not_fit };
}

sub random_statement
{
	my ($round, $call) = @_;
	$call = retyped($call);
	my $fact = pick(@{ $call->{facts} });
	my $maker = pick(
		(\&scan) x 3,
		(\&ordered) x 2,
		\&grouped, $fact ? (\&joined, \&joined, \&failing, \&by_spelling) : ());
	my $statement = $maker->($round, $call, $fact);

	my $fast = in_from($call, 'call');
	$fast = "(SELECT * FROM $fast) q" if chance(0.1);
	my $fence = 'WITH q AS MATERIALIZED (SELECT * FROM ' . in_from($call, 'plain') . ")\n";
	return {
		fast => $statement->{text} =~ s/\@CALL/$fast/r,
		plain => $fence . ($statement->{whole} // $statement->{text}) =~ s/\@CALL/q/r,
		sorted => $statement->{sorted} // 0,
		subset => defined $statement->{whole},
		can_fail => $call->{can_fail},
		may_not_fit => $call->{may_not_fit}
	};
}

sub random_settings
{
	my ($query, @switches) = @_;
	my @settings;
	push @settings, map { "$_ = off" } some(0.3, @switches) if chance(0.2);
	push @settings,
	  map { "enable_$_ = off" }
	  some(0.4, qw(seqscan bitmapscan sort hashjoin mergejoin nestloop hashagg material))
	  if chance(0.3);
	push @settings, some(0.1, q{work_mem = '64kB'}, 'enable_partitionwise_join = on');
	# Starting workers takes longer than ten queries. The leader would be done before they come.
	return @settings, 'max_parallel_workers_per_gather = 0'
	  if chance($query =~ /leader/ ? 0.6 : 0.94);
	return @settings, 'parallel_setup_cost = 0', 'parallel_tuple_cost = 0',
	  'min_parallel_table_scan_size = 0',
	  'min_parallel_index_scan_size = 0', some(0.7, 'parallel_leader_participation = off');
}

1;
