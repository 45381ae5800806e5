using System.Collections.Immutable;
using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.HiddenFields;

/// <summary>What is known of the value of an expression in a query.</summary>
internal abstract record Shape
{
    /// <summary>A value that holds nothing hidden. It may still be an entity, which only its type then tells.</summary>
    public static Shape Plain { get; } = new Unknown();

    public static Shape OneOf(IEnumerable<Shape> options) => options.ToArray() switch
    {
        [] => Plain,
        [var only] => only,
        var several => new Either(several),
    };

    /// <summary>The same shape with each row in it changed, but for the rows in its sequences.</summary>
    public Shape WithRows(Func<Row, Row> change) => this switch
    {
        Row row => change(row),
        Carrier carrier => carrier with { Value = carrier.Value.WithRows(change) },
        Either either => new Either([.. either.Options.Select(option => option.WithRows(change))]),
        Built built => new Built([.. built.Members.Select(member => (member.Name, member.Value.WithRows(change)))]),
        _ => this,
    };

    /// <summary>An entity, or an owned or complex member of one.</summary>
    /// <param name="Type">Its own type.</param>
    /// <param name="Entity">The type of the entity whose rules bear on it.</param>
    internal sealed record Row(ITypeBase Type, IEntityType Entity) : Shape
    {
        public Row(ITypeBase type)
            : this(type, FieldCatalog.RootOf(type))
        {
        }

        public bool IsEmbedded => Type != Entity;

        /// <summary>Whether it comes from a view, a function or SQL, where nothing keeps a key unique.</summary>
        public bool MayRepeatKey { get; init; }

        /// <summary>
        /// The operator that picked it from a subquery, or the cast that took its type on trust. EF Core repeats such a
        /// subquery for each member that is read, so a rule and the value that it guards could meet different rows.
        /// </summary>
        public Expression? BlurredBy { get; init; }

        /// <summary>The guarded keys of the inner joins that led to it. They decide what a further one drops.</summary>
        public ImmutableArray<GuardedField> JoinedBy { get; init; } = [];

        /// <summary>For an embedded member, the expression that read it and the entity that it was read from.</summary>
        public (Expression Member, Expression? Entity)? ReadFrom { get; init; }

        /// <summary>What the query has made sure is readable, of the entity and of those that it leads to.</summary>
        public ImmutableList<Proof> Proofs { get; init; } = [];
    }

    /// <summary>A value that reveals guarded fields, and so far has only been passed along.</summary>
    /// <param name="Value">What it is otherwise.</param>
    /// <param name="Reads">What any look at it reveals.</param>
    /// <param name="Parts">What it reveals only when it is taken whole.</param>
    internal sealed record Carrier(Shape Value, FieldRead[] Reads, FieldRead[] Parts) : Shape;

    /// <summary>An object or a list that the query puts together. A constructor's arguments have no name.</summary>
    internal sealed record Built((string? Name, Shape Value)[] Members) : Shape;

    /// <summary>A sequence. A group has a key too.</summary>
    internal sealed record Sequence(Shape Item, Shape? Key = null) : Shape;

    internal sealed record Either(Shape[] Options) : Shape;

    private sealed record Unknown : Shape;
}
