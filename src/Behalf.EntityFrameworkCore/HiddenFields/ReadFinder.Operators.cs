using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Dialects;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.HiddenFields;

// What each query operator does with the values that reach it.
internal sealed partial class ReadFinder
{
    /// <summary>Whether it takes one item of a sequence.</summary>
    public static bool Picks(MethodCallExpression call) => IsOperator(call) && call.Method.Name
        is "First" or "FirstOrDefault" or "Single" or "SingleOrDefault" or "Last" or "LastOrDefault"
        or "ElementAt" or "ElementAtOrDefault";

    private static bool IsOperator(MethodCallExpression call) => call.Arguments.Count > 0
        && (call.IsLinq()
            || call.Method.DeclaringType == typeof(Queryable)
            || call.Method.DeclaringType == typeof(EntityFrameworkQueryableExtensions)
            || call.Method.DeclaringType == typeof(RelationalQueryableExtensions));

    private static bool IsAppCode(MethodCallExpression call)
    {
        string? origin = call.Method.DeclaringType?.Namespace?.Split('.')[0];
        return origin is not ("System" or "Microsoft") && !QueryTraits.FunctionNamespaces.Contains(origin);
    }

    private static LambdaExpression? LambdaIn(Expression argument) =>
        (argument is UnaryExpression { NodeType: ExpressionType.Quote } quote ? quote.Operand : argument)
            as LambdaExpression;

    /// <summary>The one lambda of an operator that takes nothing else but its source.</summary>
    private static LambdaExpression? OnlyLambdaOf(MethodCallExpression call) =>
        call.Arguments is [_, var only] ? LambdaIn(only) : null;

    private static bool JudgesEachItemAlone(Expression node) => node is MethodCallExpression call
        && IsOperator(call)
        && call.Method.Name is "Where" or "OrderBy" or "OrderByDescending" or "ThenBy" or "ThenByDescending"
        && OnlyLambdaOf(call) is { Parameters.Count: 1 };

    private static Shape Narrow(Shape item, Type type) => item switch
    {
        Shape.Row { IsEmbedded: false } row
            when row.Entity.GetDerivedTypes().FirstOrDefault(below => below.ClrType == type) is { } subtype =>
            row with { Type = subtype, Entity = subtype },
        Shape.Either either => Shape.OneOf(either.Options.Select(option => Narrow(option, type))),
        _ => item,
    };

    private Shape ShapeOfCall(MethodCallExpression call)
    {
        if (FieldMarker.At(call) is var (row, _))
        {
            Open(ShapeOf(row));
            return Shape.Plain;
        }

        if (IsOperator(call))
        {
            return ShapeOfOperator(call) ?? UseChildren(call);
        }

        if (call.Method.DeclaringType == typeof(EF) && call.Method.Name == nameof(EF.Property))
        {
            return UseAnyMember(Paths.WithoutPlainCasts(call.Arguments[0]), call.Arguments[1], call);
        }

        if (call is { Object: { } owner, Arguments: [var name] } && _catalog.Model.IsIndexerMethod(call.Method))
        {
            return UseAnyMember(Paths.WithoutPlainCasts(owner), name, call);
        }

        if (call is { Method.Name: nameof(GetType), Object: { } value })
        {
            return TestType(Resolve(Open(ShapeOf(value)), value.Type));
        }

        if (!IsAppCode(call))
        {
            return UseChildren(call);
        }

        ShapeOfAppCode(call, call.Object is null ? call.Arguments : [call.Object, .. call.Arguments]);

        // A function of the database returns rows that can be asked like a table's.
        return call.Type.IsAssignableTo(typeof(IQueryable))
            && call.Type.GenericTypeArguments is [var item]
            && _catalog.TypesOf(item).ToArray() is [IEntityType entity]
            && entity.Model.FindDbFunction(call.Method) is not null
                ? new Shape.Sequence(new Shape.Row(entity) { MayRepeatKey = true })
                : Shape.Plain;
    }

    /// <summary>Null, with nothing looked at, for an operator or an overload that is not known.</summary>
    private Shape? ShapeOfOperator(MethodCallExpression call)
    {
        Expression source = call.Arguments[0];
        LambdaExpression? lambda = OnlyLambdaOf(call);
        bool isBare = call.Arguments.Count == 1;
        switch (call.Method.Name)
        {
            case var _ when JudgesEachItemAlone(call):
                return new Shape.Sequence(Judged(call, []));
            case var _ when Picks(call) && (isBare || lambda is not null):
                return Blur(isBare ? ItemOf(source) : Judged(call, []), call);
            case "ElementAt" or "ElementAtOrDefault":
                return Blur(Kept(call), call);
            case "Any" or "Count" or "LongCount" when isBare || lambda is not null:
                _ = isBare ? ItemOf(source) : Judged(call, []);
                return Shape.Plain;
            case "All" or "Sum" or "Average" or "Min" or "Max" when lambda is not null:
                return Use(Apply(lambda, ItemOf(source)));
            case "Select" when lambda is not null:
                return new Shape.Sequence(Apply(lambda, ItemOf(source)));
            case "AsQueryable" or "AsEnumerable" or "ToList" or "ToArray" or "Reverse" or "Skip"
                or "Take" or "DefaultIfEmpty" or "AsTracking" or "AsNoTracking" or "AsNoTrackingWithIdentityResolution"
                or "IgnoreQueryFilters" or "IgnoreAutoIncludes" or "TagWith" or "TagWithCallSite" or "AsSplitQuery"
                or "AsSingleQuery":
                return new Shape.Sequence(Kept(call));
            case "ToHashSet":
                // It may be returned, but which items it has merged must not be asked.
                Shape member = Kept(call);
                return Carry(new Shape.Sequence(member), [.. ReadsIn(member)]);
            case "Cast" or "OfType":
                return new Shape.Sequence(OfOtherType(call));
            case "Concat":
                // Only a single value is masked in SQL, and EF Core cannot join up what is finished in memory.
                var joined = Shape.OneOf(call.Arguments.Select(ItemOf));
                AllIn(joined).OfType<Shape.Carrier>().Where(each => each.Value != Shape.Plain).ToList()
                    .ForEach(HandOver);
                return new Shape.Sequence(joined);
            case "Distinct" or "Union" or "Intersect" or "Except" when call.Arguments.All(IsSequence):
                var items = Shape.OneOf(call.Arguments.Select(ItemOf));
                Use(items);
                return new Shape.Sequence(items);
            case "SelectMany" or "Join" or "LeftJoin" or "RightJoin" or "GroupJoin" or "GroupBy":
                return Combined(call, [.. call.Arguments.Skip(1).Select(LambdaIn)]) is { } item
                    ? new Shape.Sequence(item)
                    : null;
            case "Include" or "ThenInclude":
                return new Shape.Sequence(Including(call));
            case "ExecuteDelete":
                HandOver(ItemOf(source));
                return Shape.Plain;
            case "ExecuteUpdate" when call.Arguments is [_, NewArrayExpression setters]:
                return Setting(ItemOf(source), setters);
            default:
                return null;
        }

        static bool IsSequence(Expression argument) => argument.Type.IsCollection();
    }

    private Shape ItemOf(Expression sequence) => ItemOf(ShapeOf(sequence));

    private Shape ItemOf(Shape sequence) => Open(sequence) switch
    {
        Shape.Sequence items => items.Item,
        Shape.Either either => Shape.OneOf(either.Options.Select(ItemOf)),
        var other => Use(other),
    };

    /// <summary>The items of an operator that does not look at them.</summary>
    private Shape Kept(MethodCallExpression call)
    {
        Shape item = ItemOf(call.Arguments[0]);
        foreach (Expression other in call.Arguments.Skip(1))
        {
            Use(ShapeOf(other));
        }

        return item;
    }

    /// <summary>
    /// The items of a filter or a sort. A row that a later filter drops may as well be dropped before, so a
    /// <c>CanReadField</c> there counts here.
    /// </summary>
    private Shape Judged(MethodCallExpression call, IEnumerable<Proof> later)
    {
        LambdaExpression lambda = OnlyLambdaOf(call)!;
        bool sorts = JudgesEachItemAlone(call) && call.Method.Name != nameof(Queryable.Where);
        Proof[] proofs =
        [
            .. later,
            .. Proof.From(lambda.Body, outcome: true)
                .Where(found => !sorts && found.Start == lambda.Parameters[0])
                .Select(found => found.Proof with { Filters = true }),
        ];
        Shape item = JudgesEachItemAlone(call.Arguments[0])
            ? Judged((MethodCallExpression)call.Arguments[0], proofs)
            : proofs.Aggregate(ItemOf(call.Arguments[0]), (shape, proof) => proof.AddTo(shape));
        Use(Apply(lambda, item));
        return item;
    }

    private Shape OfOtherType(MethodCallExpression call)
    {
        Type type = call.Method.GetGenericArguments()[0];
        Type from = call.Arguments[0].Type.GetInterfaces().Append(call.Arguments[0].Type)
            .FirstOrDefault(each => each.IsGenericType && each.GetGenericTypeDefinition() == typeof(IEnumerable<>))
            ?.GenericTypeArguments[0] ?? typeof(object);
        Shape item = ItemOf(call.Arguments[0]);
        if (from.IsAssignableTo(type))
        {
            return item;
        }

        HandOver(item);
        item = Open(item);
        TestType(Resolve(item, from));
        return call.Method.Name == nameof(Queryable.OfType) ? Narrow(item, type) : Blur(item, UnknownSource);
    }

    private Shape? Combined(MethodCallExpression call, LambdaExpression?[] lambdas)
    {
        switch (call.Method.Name, lambdas)
        {
            case ("SelectMany", [{ } inner]):
                return ItemOf(Apply(inner, ItemOf(call.Arguments[0])));
            case ("SelectMany", [{ } inner, { } result]):
                Shape outer = ItemOf(call.Arguments[0]);
                return Apply(result, outer, ItemOf(Apply(inner, outer)));
            case (not "GroupBy", [null, { } leftKey, { } rightKey, { } result]):
                (Shape left, Shape right) = (ItemOf(call.Arguments[0]), ItemOf(call.Arguments[1]));
                Use(Apply(leftKey, left));
                Use(Apply(rightKey, right));
                return Apply(result, left, call.Method.Name == "GroupJoin" ? new Shape.Sequence(right) : right);
            case ("GroupBy", [{ } keySelector, .. var rest]) when Array.TrueForAll(rest, each => each is not null):
                Shape item = ItemOf(call.Arguments[0]);
                Shape key = Apply(keySelector, item);
                Use(key);
                item = rest is [{ Parameters.Count: 1 } element, ..] ? Apply(element, item) : item;
                return rest is [.., { Parameters.Count: 2 } ofGroup]
                    ? Apply(ofGroup, key, new Shape.Sequence(item))
                    : new Shape.Sequence(item, key);
            default:
                return null;
        }
    }

    /// <summary>The related rows load whole, as the row does. Only a filter on them reads anything.</summary>
    private Shape Including(MethodCallExpression call)
    {
        Shape item = ItemOf(call.Arguments[0]);
        if (OnlyLambdaOf(call) is not { } lambda)
        {
            return item;
        }

        Expression path = lambda.Body;
        while (path is MethodCallExpression filter && IsOperator(filter))
        {
            path = filter.Arguments[0];
        }

        int before = _reads.Count;
        Shape related = Open(ShapeOf(path));
        _reads.RemoveRange(before, _reads.Count - before);
        With([(path, related)], lambda.Body);
        return item;
    }

    /// <summary>A setter names its target, and reads only for its value.</summary>
    private Shape Setting(Shape item, NewArrayExpression setters)
    {
        HandOver(item);
        foreach (Expression setter in setters.Expressions)
        {
            bool isKnown = setter is NewExpression { Arguments: [LambdaExpression, _] };
            Expression value = isKnown ? ((NewExpression)setter).Arguments[1] : setter;
            Use(LambdaIn(Paths.WithoutPlainCasts(value)) is { } lambda ? Apply(lambda, item) : ShapeOf(value));
        }

        return Shape.Plain;
    }
}
