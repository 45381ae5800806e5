using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;

namespace Behalf.EntityFrameworkCore.HiddenFields;

/// <summary>
/// Finds each place where a query reveals a guarded field, and follows the value to see what it is for.
/// </summary>
/// <remarks>
/// It looks at the query as the app wrote it, which holds neither rules nor query filters. Only a few forms are known
/// to pass a value along untouched. Whatever else gets hold of a value is taken to use it, and a use is refused.
/// </remarks>
internal sealed partial class ReadFinder
{
    private readonly FieldCatalog _catalog;
    private readonly List<FieldRead> _reads = [];
    private readonly List<Expression> _opaque = [];
    private Dictionary<Expression, Shape> _known = [];

    // Reads that CanReadField guards, until the first single value that is made of them, which is what can be masked.
    private readonly List<FieldRead> _guarded = [];

    /// <param name="catalog">The model's guarded fields.</param>
    /// <param name="query">A tree in which no read is shared between two places.</param>
    public ReadFinder(FieldCatalog catalog, Expression query)
    {
        _catalog = catalog;
        Return(ShapeOf(query));
        Raise(
            _reads.Where(read => read.Treatment == Treatment.Mask && (read.IsLookedInto || !HoldsNull(read.Site.Type))),
            Treatment.Refuse);
    }

    public IEnumerable<FieldRead> Reads => _reads.Where(read => read.Treatment != Treatment.None);

    /// <summary>The calls of the app's own code, and the members of rows that are not mapped.</summary>
    public IReadOnlyList<Expression> Opaque => _opaque;

    private static bool HoldsNull(Type type) => type.OrNull() == type;

    private static bool IsNull(Expression value) =>
        value.IsNullConstant() || (value.WithoutCasts() is DefaultExpression { Type: var type } && HoldsNull(type));

    private static Expression? TestedForNull(Expression test) => test switch
    {
        BinaryExpression pair when pair.IsEquality() && IsNull(pair.Right) => pair.Left,
        BinaryExpression pair when pair.IsEquality() && IsNull(pair.Left) => pair.Right,
        _ => null,
    };

    private static bool IsSingleValue(Shape shape) => shape is not (Shape.Row or Shape.Built);

    private static void Raise(IEnumerable<FieldRead> reads, Treatment treatment)
    {
        foreach (FieldRead read in reads)
        {
            read.Needs(treatment);
        }
    }

    private static IEnumerable<Shape> AllIn(Shape shape) => (shape switch
    {
        Shape.Carrier carrier => [carrier.Value],
        Shape.Built built => built.Members.Select(member => member.Value),
        Shape.Sequence sequence => [sequence.Item, sequence.Key ?? Shape.Plain],
        Shape.Either either => either.Options,
        _ => [],
    }).SelectMany(AllIn).Prepend(shape);

    private static IEnumerable<Shape> OptionsOf(Shape shape) =>
        shape is Shape.Either either ? either.Options.SelectMany(OptionsOf) : [shape];

    /// <summary>EF Core repeats the test for each member that is read, and its outcome may be random.</summary>
    private static Shape Chosen(Shape ifTrue, Shape ifFalse) => Blur(Shape.OneOf([ifTrue, ifFalse]), UnknownSource);

    /// <summary>The value reaches the caller.</summary>
    private static void Return(Shape shape) =>
        Raise(AllIn(shape).OfType<Shape.Carrier>().SelectMany(carrier => carrier.Parts), Treatment.Mask);

    /// <summary>Something looks into the value, though not at all its parts.</summary>
    private static Shape Open(Shape shape)
    {
        switch (shape)
        {
            case Shape.Carrier carrier:
                Raise(carrier.Reads, Treatment.Refuse);
                LookInto(carrier);
                return Open(carrier.Value);
            case Shape.Either either:
                return Shape.OneOf(either.Options.Select(Open));
            default:
                return shape;
        }
    }

    /// <summary>Something may look at all of the value. Entities go to it whole, as they would to the caller.</summary>
    private static void HandOver(Shape shape) => Raise(ReadsIn(shape), Treatment.Refuse);

    private static IEnumerable<FieldRead> ReadsIn(Shape shape) =>
        AllIn(shape).OfType<Shape.Carrier>().SelectMany(carrier => carrier.Reads.Concat(carrier.Parts));

    private static void LookInto(Shape.Carrier carrier) =>
        Array.ForEach(carrier.Parts, part => part.IsLookedInto = true);

    /// <summary>
    /// The database may compare, sort or compute with all of the value. An entity is known by its key.
    /// </summary>
    private Shape Use(Shape shape)
    {
        HandOver(shape);
        foreach (Shape.Row row in AllIn(shape).OfType<Shape.Row>())
        {
            Refuse(row, row is { IsEmbedded: false, MayRepeatKey: false } && row.Entity.FindPrimaryKey() is { } key
                ? key.Properties.SelectMany(part => _catalog.RevealedBy(row.Entity, part))
                : _catalog.Inside(row.Entity, row.Type));
        }

        return Shape.Plain;
    }

    private Shape ShapeOf(Expression node)
    {
        int before = _guarded.Count;
        Shape shape = _known.GetValueOrDefault(node) ?? ShapeByKind(node);
        if (node.Type == typeof(string) || (node.Type.IsValueType && AllIn(shape).All(IsSingleValue)))
        {
            _guarded[before..].ForEach(read => read.Site = node);
            Raise(_guarded[before..], Treatment.MaskGuarded);
            _guarded.RemoveRange(before, _guarded.Count - before);
        }

        return shape;
    }

    private Shape ShapeByKind(Expression node) => node switch
    {
        _ when Paths.StepAt(node) is not null => ShapeOfMember(node),
        UnaryExpression cast when Paths.IsPlainCast(cast) => ShapeOfCast(cast),
        UnaryExpression { Method: not null } conversion when conversion.IsCast() =>
            ShapeOfAppCode(conversion, [conversion.Operand]),
        EntityQueryRootExpression table => ShapeOfTable(table),
        MethodCallExpression call => ShapeOfCall(call),
        ConditionalExpression choice => ShapeOfChoice(choice),
        BinaryExpression pair => ShapeOfPair(pair),
        TypeBinaryExpression test => TestType(Resolve(Open(ShapeOf(test.Expression)), test.Expression.Type)),
        NewExpression creation => new Shape.Built([.. MembersOf(creation)]),
        MemberInitExpression creation =>
            new Shape.Built([.. MembersOf(creation.NewExpression), .. creation.Bindings.SelectMany(MembersOf)]),
        ListInitExpression list =>
            new Shape.Built([.. MembersOf(list.NewExpression), .. ItemsOf(list.Initializers)]),
        NewArrayExpression { NodeType: ExpressionType.NewArrayInit } array =>
            new Shape.Built([.. Unnamed(array.Expressions)]),
        InvocationExpression { Expression: LambdaExpression lambda } call =>
            Apply(lambda, [.. call.Arguments.Select(ShapeOf)]),
        _ => UseChildren(node),
    };

    private Shape UseChildren(Expression node)
    {
        new Children(child => Use(ShapeOf(child))).VisitBelow(node);
        return Shape.Plain;
    }

    private Shape ShapeOfTable(EntityQueryRootExpression table)
    {
        IEntityType entity = table.EntityType;
        if (!_catalog.Types.Contains(entity))
        {
            // The rows of SqlQuery, which is refused as a whole.
            return UseChildren(table);
        }

        _reads.AddRange(SqlText.FieldsNamedIn(table, _catalog).Select(field => Refused(field, table)));
        UseChildren(table);
        bool isTable = table.GetType() == typeof(EntityQueryRootExpression) && !entity.IsQueriedElsewhere();
        var row = new Shape.Row(entity) { MayRepeatKey = !isTable };
        Refuse(row, _catalog.ExistenceOf(entity));
        if (entity.BaseType is not null)
        {
            TestType(row);
        }

        return new Shape.Sequence(row);
    }

    private Shape ShapeOfAppCode(Expression call, IEnumerable<Expression> arguments)
    {
        _opaque.Add(call);
        foreach (Expression argument in arguments)
        {
            HandOver(ShapeOf(argument));
        }

        return Shape.Plain;
    }

    private Shape ShapeOfPair(BinaryExpression pair)
    {
        if (TestedForNull(pair) is { } value)
        {
            return TestForNull(ShapeOf(value));
        }

        if (pair.NodeType is not (ExpressionType.AndAlso or ExpressionType.OrElse))
        {
            return UseChildren(pair);
        }

        Use(ShapeOf(pair.Left));
        return Use(Given(Proof.From(pair.Left, outcome: pair.NodeType == ExpressionType.AndAlso), pair.Right));
    }

    private Shape ShapeOfChoice(ConditionalExpression choice)
    {
        if (TestedForNull(choice.Test) is not { } tested)
        {
            Use(ShapeOf(choice.Test));
            return Chosen(
                Given(Proof.From(choice.Test, outcome: true), choice.IfTrue),
                Given(Proof.From(choice.Test, outcome: false), choice.IfFalse));
        }

        // Mappers write "x == null ? null : new Dto(x...)" for a nested object, and that is null where x is hidden.
        (Expression ifNull, Expression otherwise) = choice.Test.NodeType == ExpressionType.Equal
            ? (choice.IfTrue, choice.IfFalse)
            : (choice.IfFalse, choice.IfTrue);
        Shape shape = ShapeOf(tested);
        if (!IsNull(ifNull) || PresenceReadsOf(shape, tested, otherwise) is not { } reads)
        {
            TestForNull(shape);
            return Chosen(ShapeOf(ifNull), ShapeOf(otherwise));
        }

        Array.ForEach(reads, read => read.Site = choice);
        Shape value = Given(reads.Select(read => Proof.About(read.Row!, read.Field.Path)), otherwise);
        return reads.Length == 0 ? value : new Shape.Carrier(value, reads, []);
    }

    private IEnumerable<(string? Name, Shape Value)> MembersOf(NewExpression creation) =>
        creation.Arguments.Select((argument, place) => (creation.Members?[place].Name, ShapeOf(argument)));

    private IEnumerable<(string? Name, Shape Value)> MembersOf(MemberBinding binding)
    {
        if (binding is not MemberAssignment assignment)
        {
            return binding is MemberListBinding list
                ? ItemsOf(list.Initializers)
                : ((MemberMemberBinding)binding).Bindings.SelectMany(MembersOf)
                    .Select(member => ((string?)null, member.Value));
        }

        // OData writes out each property of what it keeps here, in a way that no serializer's rules reach.
        Shape value = ShapeOf(assignment.Expression);
        if (binding.Member is { Name: "Instance", DeclaringType.Namespace: { } library }
            && library.StartsWith("Microsoft.AspNetCore.OData", StringComparison.Ordinal))
        {
            foreach (Shape.Row row in AllIn(Resolve(value, assignment.Expression.Type)).OfType<Shape.Row>())
            {
                Refuse(row, _catalog.Inside(row.Entity, row.Type));
            }
        }

        return [(binding.Member.Name, value)];
    }

    private IEnumerable<(string? Name, Shape Value)> ItemsOf(IEnumerable<ElementInit> items) =>
        Unnamed(items.SelectMany(item => item.Arguments));

    private IEnumerable<(string? Name, Shape Value)> Unnamed(IEnumerable<Expression> values) =>
        values.Select(value => ((string?)null, ShapeOf(value)));

    private Shape Apply(LambdaExpression lambda, params Shape[] arguments) =>
        With(lambda.Parameters.Zip<Expression, Shape>(arguments), lambda.Body);

    private Shape Given(IEnumerable<(Expression Start, Proof Proof)> proofs, Expression node) => With(
        proofs.Where(each => _known.ContainsKey(each.Start))
            .GroupBy(each => each.Start, each => each.Proof)
            .Select(own => (own.Key, own.Aggregate(_known[own.Key], (shape, proof) => proof.AddTo(shape)))),
        node);

    private Shape With(IEnumerable<(Expression Node, Shape Shape)> shapes, Expression body)
    {
        Dictionary<Expression, Shape> outer = _known;
        Dictionary<Expression, Shape> inner = new(outer, ReferenceEqualityComparer.Instance);
        foreach ((Expression node, Shape shape) in shapes)
        {
            inner[node] = shape;
        }

        int before = _guarded.Count;
        _known = inner;
        Shape result = ShapeOf(body);
        _known = outer;
        _guarded.RemoveRange(before, _guarded.Count - before);
        return result;
    }

    private sealed class Children(Action<Expression> visit) : ExpressionVisitor
    {
        public void VisitBelow(Expression node) => base.Visit(node);

        [return: NotNullIfNotNull(nameof(node))]
        public override Expression? Visit(Expression? node)
        {
            if (node is not null)
            {
                visit(node);
            }

            return node;
        }
    }
}
