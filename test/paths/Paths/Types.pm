# The types of facts and of time, with values and expressions. In an expression, # is the column.
package Paths::Types;

use strict;
use warnings;

use Exporter 'import';
use Paths::Random qw(pick);

our @EXPORT_OK = qw(@families @times applied literal);

# A family of fact types, which UNION can put together.
#   types     of a table's column; the first holds the values of all
#   results   other types for a result's column
#   values    of which a round has a few `in_use`, so that rows meet
#   shown     writes equal values alike, since a result may have either spelling
#   maps      give equal results for equal values, comparable with the column
#   tests     predicates that are the same for equal values
#   failing   predicates that raise an error on some values
#   spelling  predicates that tell equal values apart
our @families = (
	{
		types => [ 'int8', 'int4', 'int4', 'int2', 'small' ],
		results => [ 'numeric', 'float8', 'int2', 'positive' ],
		values => [ -1, 0, 1, 2, 3, 10 ],
		maps => [
			'# + 1', '-#', '# / 2', 'abs(#)',
			'#::numeric', '#::float8', '#::leaders_int', '#::int2'
		],
		tests => [ '#::int8 % 2 = 0', '# BETWEEN 0 AND 2', q{#::text < '2'} ],
		failing => [ '6 / # > 2', '#::positive < 3' ],
	},
	{
		types => [ 'numeric', 'numeric', 'numeric(6, 2)', 'tenths', 'whole' ],
		results => [ 'numeric(8, 3)', 'whole' ],
		values => [qw(0 -0.0 1 1.0 1.00 1.1 1.2 1.25 2 NaN 1e3)],
		shown => 'trim_scale(#)',
		maps => [ '#::whole', '#::numeric(10, 0)', '#::tenths', 'round(#)', '#::float8', '-#' ],
		tests => [ '# > 1.15', '#::whole = 1' ],
		failing => [ '#::int = 1', '1 / # < 1' ],
		spelling => [ 'scale(#) = 1', q{#::text = '1'} ],
	},
	{
		types => [ 'float8', 'float4' ],
		values => [qw(0 -0 1.5 1.25 NaN -NaN Infinity -Infinity)],
		shown => '# + 0',
		maps => [ '#::float4', '-#', 'floor(#)', '#::numeric' ],
		tests => [ '# >= 0', q{# < 'NaN'} ],
		failing => [ '#::int = 0', 'sqrt(#) > 1' ],
		spelling => [ q{#::text = '-0'}, 'atan2(#, -1) > 0' ],
	},
	(   map {
			{
				types => $_,
				results => [ 'text COLLATE "C"', 'text COLLATE icu', 'varchar(3)', 'name' ],
				values => [ '', '7', 'a', 'B', 'ab', 'ab  ', 'abc', 'É', 'é' ],
				maps => [
					'lower(#)', 'lower(# COLLATE icu)',
					'lower(# COLLATE "C")', '# COLLATE "C"',
					'# COLLATE icu', '# COLLATE nocase',
					'#::short', '#::varchar(1)',
					'#::char(3)', '#::citext',
					'#::name', '#::nocase_word',
					'#::icu_word'
				],
				tests => [
					q{# LIKE 'a%'},
					q{# < 'b' COLLATE icu},
					q{# = 'b' COLLATE nocase},
					'length(#) = 2'
				],
				failing => ['#::int > 5'],
			}
		}[ 'text', 'text', 'varchar', 'varchar(3)', 'short', 'word' ],
		[ 'text COLLATE "C"', 'varchar(3) COLLATE "C"' ],
		[ 'text COLLATE icu', 'icu_word', 'varchar COLLATE icu' ]),
	{
		types => [ 'text COLLATE nocase', 'nocase_word', 'varchar COLLATE nocase' ],
		values => [ 'a', 'A', 'b', 'B', 'É', 'é', '7' ],
		shown => 'lower(# COLLATE icu)',
		maps => [ 'lower(#)', 'upper(#)', q{# || 'x'}, '#::varchar(1)' ],
		tests => [q{# < 'B'}],
		failing => ['#::int > 5'],
		spelling => [ q{# = 'a' COLLATE "C"}, q{# COLLATE icu > 'b'}, 'ascii(#) < 97' ],
	},
	{
		types => ['citext'],
		values => [ 'a', 'A', 'b', 'B', 'Ab', 'aB' ],
		shown => 'lower(#::text)',
		maps => [ 'lower(#::text)::citext', 'left(#, 1)::citext' ],
		tests => [q{# LIKE 'A%'}],
		spelling => [ q{#::text = 'a'}, q{#::text < 'a'} ],
	},
	{
		types => [ 'bpchar', 'char(2)', 'char(4)' ],
		values => [ '', ' ', 'a', 'a ', 'a  ', 'ab', 'abc' ],
		shown => '#::text',
		maps => [ '#::text', '#::char(1)', '#::varchar', 'upper(#)' ],
		tests => ['length(#) = 1'],
		spelling => [ 'octet_length(#) = 2', q{# LIKE 'a'} ],
	},
	{
		types => ['mood'],
		values => [qw(grim sad calm glad)],
		maps => [ q{greatest(#, 'sad')}, '#::text::mood' ],
		tests => [q{#::text < 'h'}],
	},
	{
		types => [ 'int[]', 'ints' ],
		values => [ '{}', '{1}', '{1,2}', '{2,1}', '{NULL}', '[0:1]={1,2}', '{{1},{2}}' ],
		maps => [ '#[1:1]', '#::int8[]::int[]' ],
		tests => [ '# && ARRAY[2]', '1 = ANY (#)', '#[1] = 1' ],
		operators => [ '&&', '@>' ],
	},
	{
		types => [ 'numeric[]', 'numeric(4, 1)[]' ],
		values => [ '{}', '{1}', '{1.0}', '{1.25}', '{1.3}', '{NaN}' ],
		shown => 'trim_scale(#[1])',
		maps => ['#::numeric(3, 0)[]'],
		spelling => [q{#::text = '{1}'}],
	},
	{
		types => [ 'timestamp', 'timestamp(0)', 'second' ],
		results => ['timestamptz'],
		values => [
			'-infinity',
			'1999-12-31 23:59:59.6',
			'2000-01-01',
			'2000-01-01 00:00:00.4',
			'2024-03-31 02:30',
			'2024-03-31 03:45'
		],
		maps => [ '#::second', '#::date', '#::timestamptz', q{date_trunc('month', #)} ],
		tests => [ 'isfinite(#)', q{# < timestamptz '2000-01-01 00:00+00'} ],
	},
	{
		types => ['interval'],
		values => [ '1 day', '24 hours', '1 mon', '30 days', '0' ],
		shown => 'justify_interval(#)',
		maps => ['-#'],
		spelling => ['extract(day FROM #) = 1'],
	},
	{
		types => ['jsonb'],
		values => [ '1', '1.0', '"a"', 'null', '[1]', '[1.00]', '{}' ],
		shown => 'jsonb_hash(#)',
		tests => [q{# @> '1'}],
		spelling => [q{#::text = '1'}],
		operators => ['@>'],
	},
	{
		types => ['inet'],
		values => [ '10.0.0.0/8', '10.0.0.1', '10.0.0.1/8', '::1' ],
		maps => [ '#::cidr', 'set_masklen(#, 8)' ],
		operators => [ '<<=', '&&' ],
	},
	{
		types => ['pair'],
		values => [ '(1,a)', '(1.0,a)', '(1,)', '(2,b)', '(,)' ],
		shown => 'concat(num_nulls(#), trim_scale((#).n), (#).s)',
		tests => ['(#).n = 1'],
	},
	{
		types => ['bool'],
		values => [qw(t f)],
		maps => ['NOT #'],
		tests => [ '#', '# IS NOT TRUE' ]
	},
	{ types => ['bytea'], values => [ '', '\x00', '\x0000', '\xff', 'a long one, past a prefix' ] },
	{
		types => [ 'varbit', 'varbit(2)' ],
		unhashable => 1,
		values => [qw(0 00 1 101)],
		maps => ['#::bit(1)']
	},);

# The integers and the texts take the most fast paths.
push @families, @families[ 0, 0, 0, 1, 3, 3 ];

# A type of time. `point` is the point with the number #.
our @times = (
	(   map { { range => 'int4range', types => $_, point => '#', gaps => [ 0, 1, 3 ] } }
		  ['int4range'],
		[ 'int4range', 'int_period' ]),
	{ range => 'int8range', point => '# - 4000000000', gaps => [ 0, 2 ] },
	{
		range => 'daterange',
		point => q{date '1999-12-25' + #},
		gaps => [ 1, q{interval '2 days'} ]
	},
	{
		range => 'tsrange',
		point => q{timestamp '1999-12-31 20:00' + # * interval '1 hour'},
		gaps => [q{interval '90 minutes'}]
	},
	{
		range => 'tstzrange',
		point => q{timestamptz '2024-03-29 00:00+00' + # * interval '12 hours'},
		gaps => [ q{interval '1 day'}, q{interval '0'} ]
	},
	{ range => 'numrange', point => '# * 0.5 - 2', gaps => [ 0, 0.5 ] },
	{ range => 'floatrange', point => '# / 4::float8 + 1', gaps => [ 0, 0.25 ] },);

sub applied
{
	my ($expression, $column) = @_;
	return '(' . $expression =~ s/#/$column/gr . ')';
}

sub literal
{
	my ($family) = @_;
	return "'" . pick(@{ $family->{in_use} }) . "'::" . $family->{types}[0] =~ s/ COLLATE .*//r;
}

1;
