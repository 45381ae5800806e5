using System.Collections.Immutable;
using System.Linq.Expressions;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;

namespace Behalf.EntityFrameworkCore.HiddenFields;

// What reading a member reveals.
internal sealed partial class ReadFinder
{
    private static readonly Expression UnknownSource = Expression.Empty();

    private static FieldRead Refused(GuardedField field, Expression site)
    {
        var read = new FieldRead(field, site, row: null);
        read.Needs(Treatment.Refuse);
        return read;
    }

    private static bool IsProven(Shape.Row row, GuardedField field, bool byFilter = false) =>
        field.Entity == row.Entity
        && field.FollowsFrom(row.Proofs
            .Where(proof => proof.Way.Length == 0 && (proof.Filters || !byFilter))
            .Select(proof => proof.Field));

    /// <summary>
    /// The expression on which the rules of this owner's entity can be asked, if there is a sure one.
    /// </summary>
    private static Expression? EntityAt(Expression owner, Shape.Row row)
    {
        if (row.IsEmbedded)
        {
            return row.ReadFrom is var (member, entity) && member == owner ? entity : null;
        }

        Expression start = Paths.StartOf(owner);
        bool isSure = row.BlurredBy is null ? start is ParameterExpression : row.BlurredBy == start;
        return isSure && !row.Entity.HasSharedClrType ? owner : null;
    }

    private static bool IsDowncast(Expression node) => Paths.IsPlainCast(node)
        && node is UnaryExpression { Type.IsValueType: false, Operand.Type: var from }
        && !from.IsAssignableTo(node.Type);

    private static Shape Blur(Shape shape, Expression cause) =>
        shape.WithRows(row => row with { BlurredBy = row.BlurredBy is null ? cause : UnknownSource });

    /// <summary>Makes an outer expression the one that is masked, if the reads were made just inside it.</summary>
    private static bool TryMove(FieldRead[] reads, Expression from, Expression to)
    {
        bool isDirect = Array.TrueForAll(reads, read => read.Site == from);
        Array.ForEach(isDirect ? reads : [], read => read.Site = to);
        return isDirect;
    }

    private Shape ShapeOfCast(UnaryExpression cast)
    {
        Shape shape = ShapeOf(cast.Operand);
        if (IsDowncast(cast))
        {
            TestType(shape);
            shape = Blur(shape, cast);
        }

        if (HoldsNull(cast.Operand.Type) && !HoldsNull(cast.Type))
        {
            HandOver(shape);
        }
        else
        {
            foreach (Shape.Carrier carrier in OptionsOf(shape).OfType<Shape.Carrier>())
            {
                TryMove([.. carrier.Reads, .. carrier.Parts], cast.Operand, cast);
            }
        }

        return shape;
    }

    private Shape ShapeOfMember(Expression node)
    {
        (Expression owner, string name) = Paths.StepAt(node)!.Value;
        if (Paths.StartOf(owner) is ConstantExpression or QueryParameterExpression)
        {
            return Shape.Plain;
        }

        Shape shape = ShapeOf(owner);
        if (IsDowncast(Paths.CastOwnerAt(node)!.Value.Owner))
        {
            TestType(Resolve(shape, owner.Type));
        }

        return MemberOf(shape, owner, name, node);
    }

    /// <summary>A name that the query works out, as in a <c>let</c>, may be that of any member.</summary>
    private Shape UseAnyMember(Expression owner, Expression name, Expression node)
    {
        Use(ShapeOf(name));
        Shape shape = Resolve(ShapeOf(owner), owner.Type);
        HandOver(shape);
        foreach (Shape.Row row in AllIn(shape).OfType<Shape.Row>())
        {
            foreach (string member in FieldCatalog.MemberNamesOf(row.Type))
            {
                Use(MemberOf(row, owner, member, node));
            }
        }

        return Shape.Plain;
    }

    private Shape MemberOf(Shape shape, Expression owner, string name, Expression node)
    {
        switch (shape)
        {
            case Shape.Row row:
                return MemberOf(row, owner, name, node);
            case Shape.Either either:
                return Shape.OneOf(either.Options.Select(option => MemberOf(option, owner, name, node)));
            case Shape.Carrier { Value: Shape.Row row } via when TryMove(via.Reads, owner, node):
                LookInto(via);
                return Carry(MemberOf(row, owner, name, node), via.Reads);
            case Shape.Carrier:
                return MemberOf(Open(shape), owner, name, node);
            case Shape.Built built when Array.FindAll(built.Members, each => each.Name == name) is [_, ..] named:
                return Shape.OneOf(named.Select(member => member.Value));
            case Shape.Sequence { Key: { } key } when name == nameof(IGrouping<,>.Key):
                return key;
            case Shape.Sequence when name is nameof(List<>.Count) or nameof(Array.Length):
                return Shape.Plain;
            case Shape.Built or Shape.Sequence:
                return Use(shape);
            default:
                return Shape.OneOf(RowsOfType(owner.Type)
                    .Where(row => owner.Type != typeof(object) || FieldCatalog.MembersNamed(row.Type, name).Any())
                    .Select(row => MemberOf(row, owner, name, node)));
        }
    }

    private Shape MemberOf(Shape.Row row, Expression owner, string name, Expression node)
    {
        Expression? entity = EntityAt(owner, row);
        IPropertyBase[] members = [.. FieldCatalog.MembersNamed(row.Type, name)];
        if (members.Length > 0)
        {
            return Shape.OneOf(members.Select(member => member switch
            {
                IProperty key when row.IsEmbedded && key.IsPrimaryKey() => Carry(
                    Shape.Plain,
                    Note(
                        row,
                        [.. _catalog.RevealedBy(row.Entity, key), .. _catalog.PresenceOf(row.Entity, row.Type)],
                        node,
                        entity)),
                IProperty => Carry(Shape.Plain, Note(row, _catalog.RevealedBy(row.Entity, member), node, entity)),
                INavigationBase relation when !MappedPath.IsOwned(relation) => Related(row, relation, node, entity),
                INavigation or IComplexProperty => Embedded(row, member, node, entity),
                _ => Shape.Plain,
            }));
        }

        // It runs in memory, on the whole of its owner. It may have a rule of its own.
        _opaque.Add(node);
        Refuse(row, row.IsEmbedded ? _catalog.Inside(row.Entity, row.Type) : []);
        GuardedField? own = _catalog.Find(row.Entity, FieldCatalog.PrefixOf(row.Type) + name);
        return Carry(Shape.Plain, Note(row, own is null ? [] : [own], node, entity));
    }

    private Shape Embedded(Shape.Row row, IPropertyBase member, Expression node, Expression? entity)
    {
        ITypeBase type = MappedPath.TypeOf(member);
        Shape.Row inner = row with { Type = type, ReadFrom = (node, entity) };
        if (member.IsCollection)
        {
            FieldRead[] reads = Note(row, _catalog.RevealedBy(row.Entity, member), node, entity);
            return Carry(new Shape.Sequence(inner with { ReadFrom = null }), reads);
        }

        // Beside the member's own rules, there may be those of other fields that share its columns.
        string[] whole = [FieldCatalog.PathOf(member)];
        IEnumerable<GuardedField> parts = _catalog.RevealedBy(row.Entity, member)
            .Concat(
                _catalog.Inside(row.Entity, type).Where(part => part.Entity != row.Entity || !part.FollowsFrom(whole)));
        return new Shape.Carrier(inner, [], Note(row, parts, node, entity, Treatment.None));
    }

    /// <summary>A relation reveals the keys that it joins by, at both its ends.</summary>
    private Shape Related(Shape.Row row, INavigationBase relation, Expression node, Expression? entity)
    {
        (IEnumerable<IPropertyBase> near, IEnumerable<IPropertyBase> far) = relation switch
        {
            INavigation { IsOnDependent: true, ForeignKey: var key } => (key.Properties, key.PrincipalKey.Properties),
            INavigation { ForeignKey: var key } => (key.PrincipalKey.Properties, key.Properties),
            _ => EndsOf((ISkipNavigation)relation),
        };
        _reads.AddRange(far.SelectMany(part => _catalog.RevealedBy(FieldCatalog.RootOf(part.DeclaringType), part))
            .Select(field => Refused(field, node)));

        GuardedField[] keys = [.. near.SelectMany(part => _catalog.RevealedBy(row.Entity, part))];
        ImmutableArray<GuardedField> joinedBy = FieldCatalog.IsInnerJoin(relation)
            ? [.. row.JoinedBy, .. keys.Where(field => !IsProven(row, field, byFilter: true))]
            : [];
        if (_catalog.MayDropRows(relation))
        {
            _reads.AddRange(joinedBy.Select(field => Refused(field, node)));
        }

        var other = new Shape.Row(relation.TargetEntityType)
        {
            MayRepeatKey = relation.TargetEntityType.IsQueriedElsewhere(),
        };
        Refuse(
            other, other.IsEmbedded ? _catalog.Inside(other.Entity, other.Type) : _catalog.ExistenceOf(other.Entity));
        string path = FieldCatalog.PathOf(relation);
        Shape target = relation.IsCollection
            ? new Shape.Sequence(other)
            : other with
            {
                BlurredBy = row.BlurredBy,
                JoinedBy = joinedBy,
                Proofs = [.. row.Proofs.Select(proof => proof.After(path)).OfType<Proof>()],
            };
        return Carry(target, Note(row, keys.Concat(_catalog.RevealedBy(row.Entity, relation)), node, entity));
    }

    private static (IEnumerable<IPropertyBase> Near, IEnumerable<IPropertyBase> Far) EndsOf(ISkipNavigation link)
    {
        IForeignKey back = link.Inverse.ForeignKey;
        return (
            link.ForeignKey.PrincipalKey.Properties,
            [link.Inverse, .. link.ForeignKey.Properties, .. back.Properties, .. back.PrincipalKey.Properties]);
    }

    private static Shape Carry(Shape value, FieldRead[] reads) => (value, reads) switch
    {
        (_, []) => value,
        (Shape.Carrier carrier, _) => carrier with { Reads = [.. reads, .. carrier.Reads] },
        _ => new Shape.Carrier(value, reads, []),
    };

    /// <summary>Notes a read of each field, and returns those that the query has not made sure of.</summary>
    private FieldRead[] Note(
        Shape.Row row,
        IEnumerable<GuardedField> fields,
        Expression site,
        Expression? entity,
        Treatment treatment = Treatment.Mask)
    {
        ILookup<bool, FieldRead> isProven = fields
            .DistinctBy(field => (field.Entity, field.Path))
            .Select(field => new FieldRead(field, site, field.Entity == row.Entity ? entity : null))
            .ToLookup(read => IsProven(row, read.Field));
        if (treatment == Treatment.Mask && entity is not null && row.BlurredBy is null)
        {
            _guarded.AddRange(isProven[true]);
            _reads.AddRange(isProven[true]);
        }

        Raise(isProven[false], treatment);
        _reads.AddRange(isProven[false]);
        return [.. isProven[false]];
    }

    private void Refuse(Shape.Row row, IEnumerable<GuardedField> fields) =>
        Note(row, fields, UnknownSource, entity: null, Treatment.Refuse);

    private Shape TestType(Shape shape)
    {
        foreach (Shape.Row row in AllIn(shape).OfType<Shape.Row>())
        {
            if (row.Type.FindDiscriminatorProperty() is { } discriminator)
            {
                Refuse(row, _catalog.RevealedBy(row.Entity, discriminator));
            }
        }

        return Shape.Plain;
    }

    private Shape TestForNull(Shape shape)
    {
        foreach (Shape.Row row in OptionsOf(Open(shape)).OfType<Shape.Row>().Where(row => row.IsEmbedded))
        {
            Refuse(row, _catalog.PresenceOf(row.Entity, row.Type));
        }

        return Shape.Plain;
    }

    /// <summary>
    /// What a test for null reveals, if it is all of rows that can be asked, and the value is passed along otherwise.
    /// </summary>
    private FieldRead[]? PresenceReadsOf(Shape shape, Expression tested, Expression otherwise)
    {
        bool IsAskable(FieldRead read) =>
            read.Site == tested && read.Row is not null && Paths.StartOf(read.Row) is ParameterExpression;

        if (shape is not Shape.Carrier carrier || !Array.TrueForAll(carrier.Reads, IsAskable))
        {
            return null;
        }

        if (carrier.Value is Shape.Row { IsEmbedded: true } row)
        {
            LookInto(carrier);
            Expression? entity = EntityAt(Paths.WithoutPlainCasts(tested), row);
            FieldRead[] own = Note(row, _catalog.PresenceOf(row.Entity, row.Type), tested, entity);
            return Array.TrueForAll(own, IsAskable) ? [.. carrier.Reads, .. own] : null;
        }

        Expression given = Paths.WithoutPlainCasts(otherwise);
        given = given is MemberExpression { Member.Name: nameof(Nullable<>.Value), Expression: { } box } ? box : given;
        bool isPassedAlong = carrier.Value is Shape.Row
            || ExpressionEqualityComparer.Instance.Equals(given, Paths.WithoutPlainCasts(tested));
        return isPassedAlong ? carrier.Reads : null;
    }

    /// <summary>A value whose origin is lost is taken for any row that its type allows.</summary>
    private Shape Resolve(Shape shape, Type type) =>
        Shape.OneOf(OptionsOf(shape).Select(option => option == Shape.Plain ? Shape.OneOf(RowsOfType(type)) : option));

    private IEnumerable<Shape.Row> RowsOfType(Type type) => _catalog.TypesOf(type)
        .Select(mapped => (mapped as IEntityType)?.GetRootType() ?? mapped)
        .Distinct()
        .Select(mapped => new Shape.Row(mapped) { BlurredBy = UnknownSource, MayRepeatKey = true });
}
